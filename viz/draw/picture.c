#include "draw/picture.h"

#include "draw/place.h"

#include <string.h>

int vz_layer_count(const dv_result *result) {
    size_t count = 0;
    dv_result_layers(result, &count);
    return (int)count;
}

const dv_layer *vz_layer(const dv_result *result, int layer) {
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(result, &count);
    return &layers[(size_t)vz_clamp(layer, 1, (double)count) - 1];
}

int vz_layer_at_height(const dv_result *result, double z_mm) {
    int layer = 1;
    while (layer < vz_layer_count(result) && vz_layer(result, layer)->z_mm < z_mm) {
        layer++;
    }
    return layer;
}

double vz_layer_middle_mm(const dv_result *result, int layer) {
    return vz_layer(result, layer)->z_mm - vz_layer(result, layer)->thickness_mm / 2;
}

vz_rect vz_part_extent_mm(const dv_result *result, vz_cut cut) {
    const dv_grid *grid = dv_result_grid(result);
    dv_window lit = dv_result_bounds(result);
    lit = lit.columns > 0 && lit.rows > 0 ? lit : (dv_window){0, 0, grid->columns, grid->rows};
    const vz_rect plan = {dv_grid_x_mm(grid, lit.column), dv_grid_y_mm(grid, lit.row + lit.rows),
                          lit.columns * grid->pixel_x_mm, lit.rows * grid->pixel_y_mm};
    const double height_mm = vz_clamp(dv_result_summary(result)->job.height_mm, 1e-3, 1e6);
    return cut == VZ_CUT_XY   ? plan
           : cut == VZ_CUT_XZ ? (vz_rect){plan.x, 0, plan.width, height_mm}
                              : (vz_rect){plan.y, 0, plan.height, height_mm};
}

bool vz_same_slice(const vz_slice *a, const vz_slice *b) {
    return a->show == b->show && a->cut == b->cut && a->at_mm == b->at_mm &&
           a->centre_mm.x == b->centre_mm.x && a->centre_mm.y == b->centre_mm.y &&
           a->pixel_mm == b->pixel_mm && a->columns == b->columns && a->rows == b->rows && a->top == b->top;
}

static dv_point in_space(vz_cut cut, double right, double up, double across) {
    return cut == VZ_CUT_XY   ? (dv_point){right, up, across}
           : cut == VZ_CUT_XZ ? (dv_point){right, across, up}
                              : (dv_point){across, right, up};
}

dv_point vz_slice_point(const vz_slice *slice, vz_xy place_mm) {
    return in_space(slice->cut, place_mm.x, place_mm.y, slice->at_mm);
}

// Only the pixels near the part are sampled.
typedef struct sampling {
    vz_picture *picture;
    dv_part *part;
    dv_window window;
    vz_xy corner_mm; // the window's upper left
    float *values, *second;
    uint64_t *sums;   // of red, green and blue, 16 bits each
    double layer_mm;  // if the rows keep to the middles of layers; otherwise 0
    double ec_mj_cm2; // NAN where no contour is drawn
} sampling;

static void find_window(sampling *work, const dv_result *result) {
    const vz_slice *slice = &work->picture->slice;
    const double margin_mm = 1.5 + 8 * dv_result_grid(result)->pixel_x_mm; // for blur, drift and menisci
    const vz_rect part = vz_inset(vz_part_extent_mm(result, slice->cut), -margin_mm, -margin_mm);
    const vz_xy corner = {slice->centre_mm.x - slice->columns * slice->pixel_mm / 2,
                          slice->centre_mm.y + slice->rows * slice->pixel_mm / 2};
    const int left = (int)vz_clamp((part.x - corner.x) / slice->pixel_mm, 0, slice->columns);
    const int right = (int)vz_clamp((vz_right(part) - corner.x) / slice->pixel_mm + 1, left, slice->columns);
    const int top = (int)vz_clamp((corner.y - vz_bottom(part)) / slice->pixel_mm, 0, slice->rows);
    const int bottom = (int)vz_clamp((corner.y - part.y) / slice->pixel_mm + 1, top, slice->rows);
    work->window = (dv_window){left, top, right - left, bottom - top};
    work->corner_mm = (vz_xy){corner.x + left * slice->pixel_mm, corner.y - top * slice->pixel_mm};
}

// The dose deep inside a wide part whose layers are all exposed like this one.
static double dose_top_mj_cm2(const dv_result *result, const vz_slice *slice) {
    const dv_settings *settings = dv_result_settings(result);
    const dv_layer *layer =
        vz_layer(result, slice->cut == VZ_CUT_XY ? vz_layer_at_height(result, slice->at_mm)
                                                 : (vz_layer_count(result) + 1) / 2);
    const double dp_um = dv_settings_get(settings, "resin.dp_um").number;
    const double own_mj_cm2 =
        dv_settings_get(settings, "resin.ec_mj_cm2").number * exp(fmax(layer->cure_depth_um, 0) / dp_um);
    const double kept = exp(-1000 * fmax(layer->thickness_mm, 1e-4) / dp_um);
    return vz_clamp(own_mj_cm2 * (1 - pow(kept, vz_layer_count(result))) / (1 - kept), 1e-9, 1e12);
}

double vz_slice_top(const dv_result *result, const vz_slice *slice) {
    if (slice->show == VZ_PRESSURE) {
        const dv_layer *layer = vz_layer(result, vz_layer_at_height(result, slice->at_mm));
        return slice->cut == VZ_CUT_XY ? fmax(layer->peak_suction_kpa, 0) : 0;
    }
    return slice->show == VZ_DOSE ? dose_top_mj_cm2(result, slice) : 255;
}

static vz_colour colour_at(const sampling *work, const vz_colour *shades, size_t at) {
    const float value = work->values[at];
    const vz_show show = work->picture->slice.show;
    if (show == VZ_CURED) {
        static const vz_colour classes[2][2] = {{VZ_EMPTY, VZ_MISSING}, {VZ_EXTRA, VZ_AS_DESIGNED}};
        return classes[value > 0][work->second[at] >= 128];
    }
    if (show == VZ_PRESSURE && work->second[at] > 0) {
        const size_t columns = (size_t)work->window.columns;
        if ((at % columns + at / columns) % 11 < 2) {
            return VZ_STARVED;
        }
    }
    const double share = value / work->picture->top;
    return value > 0 ? shades[share < 1 ? (int)(share * (VZ_SHADES - 1) + 0.5) : VZ_SHADES - 1] : VZ_EMPTY;
}

static bool crosses_ec(const sampling *work, size_t at) {
    const size_t columns = (size_t)work->window.columns;
    const bool cured = work->values[at] >= work->ec_mj_cm2;
    return (at % columns > 0 && cured != (work->values[at - 1] >= work->ec_mj_cm2)) ||
           (at >= columns && cured != (work->values[at - columns] >= work->ec_mj_cm2));
}

// The dose is a sawtooth in Z, which would beat with rows about as far apart as the layers. So each row takes
// the dose in the middle of a layer near it.
static bool sample_mid_layers(const sampling *work, const dv_plane *wanted, dv_error *error) {
    const double row_mm = -wanted->row_step.z_mm;
    const double step_mm = work->layer_mm * fmax(floor(row_mm / work->layer_mm), 1);
    dv_plane plane = *wanted;
    plane.origin.z_mm = work->layer_mm * (floor(wanted->origin.z_mm / work->layer_mm) + 0.5);
    plane.row_step.z_mm = -step_mm;
    plane.rows = (int)(wanted->rows * row_mm / step_mm) + 2;
    const size_t columns = (size_t)plane.columns;
    float *doses = malloc(columns * (size_t)plane.rows * sizeof *doses);
    const bool done = (doses || dv_fail(error, "out of memory")) &&
                      dv_part_sample(work->part, DV_FIELD_DOSE, &plane, doses, error);
    for (int row = 0; done && row < wanted->rows; row++) {
        const double nearest = round((plane.origin.z_mm - wanted->origin.z_mm + row * row_mm) / step_mm);
        memcpy(work->values + (size_t)row * columns,
               doses + (size_t)vz_clamp(nearest, 0, plane.rows - 1) * columns, columns * sizeof *doses);
    }
    free(doses);
    return done;
}

// Takes one sample in each pixel, at `offset` from its upper left corner.
static bool add_pass(sampling *work, vz_xy offset, dv_error *error) {
    static const dv_field fields[VZ_SHOW_COUNT] = {DV_FIELD_MASK, DV_FIELD_DOSE, DV_FIELD_SOLID,
                                                   DV_FIELD_PRESSURE};
    vz_picture *picture = work->picture;
    const vz_slice *slice = &picture->slice;
    const vz_xy first = {work->corner_mm.x + offset.x * slice->pixel_mm,
                         work->corner_mm.y - offset.y * slice->pixel_mm};
    const dv_plane plane = {vz_slice_point(slice, first), in_space(slice->cut, slice->pixel_mm, 0, 0),
                            in_space(slice->cut, 0, -slice->pixel_mm, 0), work->window.columns,
                            work->window.rows};
    const dv_field second = slice->show == VZ_CURED ? DV_FIELD_MASK : DV_FIELD_STARVED;
    if (!(work->layer_mm > 0
              ? sample_mid_layers(work, &plane, error)
              : dv_part_sample(work->part, fields[slice->show], &plane, work->values, error)) ||
        (slice->show >= VZ_CURED && !dv_part_sample(work->part, second, &plane, work->second, error))) {
        return false;
    }
    const size_t count = (size_t)plane.columns * (size_t)plane.rows;
    const bool fits_top = slice->show == VZ_PRESSURE && slice->top == 0 && picture->samples == 0;
    for (size_t at = 0; fits_top && at < count; at++) {
        picture->top = fmax(picture->top, work->values[at]);
    }
    vz_colour shades[VZ_SHADES];
    vz_map_shades(vz_show_map(slice->show), shades);
    for (size_t at = 0; at < count; at++) {
        const uint64_t colour =
            work->ec_mj_cm2 > 0 && crosses_ec(work, at) ? 0xFFFFFF : colour_at(work, shades, at);
        work->sums[at] += (colour & 0xFF0000) << 16 | (colour & 0xFF00) << 8 | (colour & 0xFF);
    }
    picture->samples++;
    return true;
}

static void write_means(const sampling *work) {
    const uint64_t share = 65536 / (uint64_t)work->picture->samples + 1;
    const uint64_t *sum = work->sums;
    for (int row = 0; row < work->window.rows; row++) {
        uint32_t *pixels = vz_image_row(work->picture->image, work->window.row + row) + work->window.column;
        for (int column = 0; column < work->window.columns; column++, sum++) {
            pixels[column] =
                (uint32_t)(((*sum >> 32) * share >> 16) << 16 | ((*sum >> 16 & 0xFFFF) * share >> 16) << 8 |
                           (*sum & 0xFFFF) * share >> 16);
        }
    }
    cairo_surface_mark_dirty(work->picture->image);
}

static bool sample(sampling *work, int samples, const atomic_bool *stop, dv_error *error) {
    const size_t count = (size_t)work->window.columns * (size_t)work->window.rows;
    work->values = calloc(count, sizeof *work->values);
    work->second = calloc(count, sizeof *work->second);
    work->sums = calloc(count, sizeof *work->sums);
    bool done = (work->values && work->second && work->sums) || dv_fail(error, "out of memory");
    for (int i = 0; done && i < samples && !(i > 0 && stop && *stop); i++) {
        // A lattice in which no two samples share a column or a row.
        done = add_pass(work, (vz_xy){(i + 0.5) / samples, (i * 3 % samples + 0.5) / samples}, error);
    }
    if (done) {
        write_means(work);
    }
    free(work->values);
    free(work->second);
    free(work->sums);
    return done;
}

bool vz_picture_make(vz_picture *picture, const dv_result *result, dv_part *part, vz_slice slice, int samples,
                     const atomic_bool *stop, dv_error *error) {
    *picture = (vz_picture){slice, vz_image_create(CAIRO_FORMAT_RGB24, slice.columns, slice.rows, error),
                            slice.top > 0 ? slice.top : vz_slice_top(result, &slice), 0};
    sampling work = {.picture = picture, .part = part, .ec_mj_cm2 = NAN};
    if (slice.show == VZ_DOSE) {
        const double layer_mm = vz_layer(result, (vz_layer_count(result) + 1) / 2)->thickness_mm;
        work.layer_mm = slice.cut != VZ_CUT_XY && layer_mm < 4 * slice.pixel_mm ? layer_mm : 0;
        if (slice.pixel_mm < dv_result_grid(result)->pixel_x_mm / 2) {
            work.ec_mj_cm2 = dv_settings_get(dv_result_settings(result), "resin.ec_mj_cm2").number;
        }
    }
    find_window(&work, result);
    if (work.window.columns == 0 || work.window.rows == 0) {
        picture->samples = samples;
    } else if (picture->image && !sample(&work, samples, stop, error)) {
        vz_picture_free(picture);
    }
    return picture->image != NULL;
}

void vz_picture_free(vz_picture *picture) {
    cairo_surface_destroy(picture->image);
    *picture = (vz_picture){0};
}
