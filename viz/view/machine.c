// Where the image is, and the dose that it has left.
#include "view/machine.h"

#include "view/events.h"

#include <string.h>

static vz_rect window_mm(const dv_grid *grid, dv_window window) {
    return (vz_rect){dv_grid_x_mm(grid, window.column), dv_grid_y_mm(grid, window.row + window.rows),
                     window.columns * grid->pixel_x_mm, window.rows * grid->pixel_y_mm};
}

static vz_rect around(vz_rect a, vz_rect b) {
    const vz_xy least = {fmin(a.x, b.x), fmin(a.y, b.y)};
    return (vz_rect){least.x, least.y, fmax(vz_right(a), vz_right(b)) - least.x,
                     fmax(vz_bottom(a), vz_bottom(b)) - least.y};
}

static vz_rect centred(vz_xy centre, vz_xy size) {
    return (vz_rect){centre.x - size.x / 2, centre.y - size.y / 2, size.x, size.y};
}

static double full_irradiance_mw_cm2(const dv_result *result) {
    const double stated = vz_setting(result, "projector.irradiance_mw_cm2");
    return stated > 0 ? stated : 1;
}

vz_machine vz_machine_survey(const dv_result *result) {
    const dv_grid *grid = dv_result_grid(result);
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    const vz_rect image =
        window_mm(grid, count > 0 ? exposures[0].window : (dv_window){0, 0, grid->columns, grid->rows});
    vz_machine machine = {.is_top_down = vz_setting_is(result, "printer.orientation", "top-down"),
                          .highest_mm = vz_part_extent_mm(result, VZ_CUT_XZ).height,
                          .image_mm = {image.width, image.height},
                          .reach_mm = around(image, vz_part_extent_mm(result, VZ_CUT_XY)),
                          .irradiance_mw_cm2 = full_irradiance_mw_cm2(result)};
    const dv_event *events = dv_result_events(result, &count);
    for (const dv_event *event = events; count > 0 && event < events + count; event++) {
        const vz_xy middle = vz_middle(image);
        if (event->actor <= DV_ACTOR_Y && event->duration_s > 0) {
            const vz_xy stop =
                event->actor == DV_ACTOR_X ? (vz_xy){event->to, middle.y} : (vz_xy){middle.x, event->to};
            const vz_xy start =
                event->actor == DV_ACTOR_X ? (vz_xy){event->from, middle.y} : (vz_xy){middle.x, event->from};
            machine.reach_mm = around(
                machine.reach_mm, around(centred(start, machine.image_mm), centred(stop, machine.image_mm)));
            machine.scans = true;
        }
        machine.highest_mm = fmax(machine.highest_mm, event->actor == DV_ACTOR_Z ? event->to : 0);
        machine.widest_galvo_deg =
            fmax(machine.widest_galvo_deg, event->actor == DV_ACTOR_GALVO ? fabs(event->to) : 0);
        machine.moves_vat |= event->actor == DV_ACTOR_VAT;
    }
    return machine;
}

void vz_machine_reset(vz_machine *machine) {
    cairo_surface_destroy(machine->dose_image);
    free(machine->lit_s);
    machine->dose_image = NULL;
    machine->lit_s = NULL;
}

vz_moment vz_machine_moment(const vz_machine *machine, const dv_result *result, double time_s) {
    const dv_machine_state state = dv_result_state(result, time_s);
    const dv_grid *grid = dv_result_grid(result);
    size_t count = 0;
    const dv_exposure *exposures = dv_result_exposures(result, &count);
    const vz_xy resting = vz_middle(
        window_mm(grid, count > 0 ? exposures[0].window : (dv_window){0, 0, grid->columns, grid->rows}));
    const vz_xy stage =
        machine->scans ? (vz_xy){state.position_mm[DV_ACTOR_X], state.position_mm[DV_ACTOR_Y]} : resting;
    // The beam turns twice as far as the mirror.
    const double shift_mm = state.galvo_deg == 0 ? 0
                                                 : vz_setting(result, "galvo.distance_mm") *
                                                       tan(2 * state.galvo_deg * M_PI / 180);
    return (vz_moment){time_s, state.layer, state, stage,
                       centred((vz_xy){stage.x + shift_mm, stage.y}, machine->image_mm)};
}

// Adds a lit time to a rectangle, as steps at its four corners: summing rows and columns then fills it.
static void add_corners(float *steps, const vz_slice *slice, vz_rect lit_mm, double lit_s) {
    const vz_xy corner = {slice->centre_mm.x - slice->columns * slice->pixel_mm / 2,
                          slice->centre_mm.y + slice->rows * slice->pixel_mm / 2};
    const size_t stride = (size_t)slice->columns + 1;
    const size_t left = (size_t)vz_clamp(round((lit_mm.x - corner.x) / slice->pixel_mm), 0, slice->columns);
    const size_t right =
        (size_t)vz_clamp(round((vz_right(lit_mm) - corner.x) / slice->pixel_mm), 0, slice->columns);
    const size_t top =
        (size_t)vz_clamp(round((corner.y - vz_bottom(lit_mm)) / slice->pixel_mm), 0, slice->rows);
    const size_t bottom = (size_t)vz_clamp(round((corner.y - lit_mm.y) / slice->pixel_mm), 0, slice->rows);
    steps[top * stride + left] += (float)lit_s;
    steps[top * stride + right] -= (float)lit_s;
    steps[bottom * stride + left] -= (float)lit_s;
    steps[bottom * stride + right] += (float)lit_s;
}

static void add_frames(float *steps, const vz_slice *slice, const dv_result *result,
                       const vz_moment *moment) {
    const dv_grid *grid = dv_result_grid(result);
    size_t count = 0;
    const dv_exposure *exposures = vz_layer_exposures(result, moment->layer, &count);
    for (size_t i = 0; i < count && exposures[i].start_s < moment->time_s; i++) {
        const dv_exposure *exposure = &exposures[i];
        vz_rect lit_mm = window_mm(grid, exposure->window);
        double elapsed_s = moment->time_s - exposure->start_s;
        for (int frame = 0; frame < exposure->frames && elapsed_s > 0 && !exposure->on_meniscus; frame++) {
            add_corners(steps, slice, lit_mm, exposure->light * fmin(elapsed_s, exposure->duration_s));
            lit_mm.x += exposure->step_columns * grid->pixel_x_mm;
            elapsed_s -= exposure->period_s;
        }
    }
}

static bool make_room(vz_machine *machine, const vz_slice *slice) {
    const size_t size = ((size_t)slice->columns + 1) * ((size_t)slice->rows + 1) * sizeof *machine->lit_s;
    dv_error ignored;
    if (!machine->dose_image || cairo_image_surface_get_width(machine->dose_image) != slice->columns ||
        cairo_image_surface_get_height(machine->dose_image) != slice->rows) {
        vz_machine_reset(machine);
        machine->dose_image = vz_image_create(CAIRO_FORMAT_RGB24, slice->columns, slice->rows, &ignored);
        machine->lit_s = malloc(size);
    }
    return machine->dose_image && machine->lit_s && memset(machine->lit_s, 0, size);
}

// The layer shows dimly until light reaches it.
static void colour_row(uint32_t *pixels, const uint32_t *mask, const float *lit_s, int columns, float per_s,
                       const vz_colour *shades) {
    for (int column = 0; column < columns; column++) {
        const uint32_t gray = mask[column] & 255;
        const float shade = lit_s[column] * per_s;
        const vz_colour colour =
            shade < 0.5F ? 0x3A4250 : shades[shade < VZ_SHADES - 1 ? (int)shade : VZ_SHADES - 1];
        // A pattern too fine to see keeps most of its colour.
        const uint32_t weight = 256 - (255 - gray) * (255 - gray) / 254;
        pixels[column] =
            ((colour & 0xFF00FF) * weight >> 8 & 0xFF00FF) | ((colour & 0xFF00) * weight >> 8 & 0xFF00);
    }
}

double vz_draw_dose_so_far(const vz_chart *frame, vz_machine *machine, const dv_result *result,
                           const vz_moment *moment, const vz_picture *mask) {
    const dv_layer *layer = vz_layer(result, moment->layer);
    const double full_s = vz_clamp(1.05 * layer->exposure_s, 1e-6, 1e9);
    const vz_slice *slice = &mask->slice;
    if (mask->image && make_room(machine, slice)) {
        vz_colour shades[VZ_SHADES];
        vz_map_shades(VZ_VIRIDIS, shades);
        add_frames(machine->lit_s, slice, result, moment);
        const size_t stride = (size_t)slice->columns + 1;
        for (int row = 0; row < slice->rows; row++) {
            float *lit_s = machine->lit_s + (size_t)row * stride;
            const float *above = row > 0 ? lit_s - stride : NULL;
            float sum_s = 0;
            for (int column = 0; column < slice->columns; column++) {
                sum_s += lit_s[column];
                lit_s[column] = sum_s + (above ? above[column] : 0);
            }
            colour_row(vz_image_row(machine->dose_image, row), vz_image_row(mask->image, row), lit_s,
                       slice->columns, (float)((VZ_SHADES - 1) / full_s), shades);
        }
        cairo_surface_mark_dirty(machine->dose_image);
        vz_place_picture(frame, &(vz_picture){.slice = *slice, .image = machine->dose_image});
    }
    return full_s * machine->irradiance_mw_cm2;
}
