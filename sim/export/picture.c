// Layers and sections as PNG and CSV, sampled a band of rows at a time.
#include "export/palette.h"
#include "layer/png.h"
#include "part/part.h"

#include <math.h>
#include <string.h>

enum { BAND_SAMPLES = 1 << 22, DESIGNED_GRAY = 128 };

typedef struct drawing {
    const dv_picture *picture;
    dv_part *part;
    dv_workers workers;
    dv_plane band;
    float *values; // of the band
    double largest;
    dv_palette palette;
    uint8_t *colours; // of the whole picture
    FILE *stream;
} drawing;

// Takes the band, which starts at sample `first` of the picture and has `count` of them.
typedef bool band_taker(drawing *work, size_t first, size_t count, dv_error *error);

static bool sample(drawing *work, dv_field field, dv_error *error) {
    const int layer = work->picture->layer;
    if (field != DV_FIELD_MASK || layer == 0) {
        return dv_part_sample(work->part, field, &work->band, work->values, error);
    }
    const int image = work->part->result->timeline.layers.items[layer - 1].image;
    memset(work->values, 0, (size_t)work->band.columns * (size_t)work->band.rows * sizeof *work->values);
    return image < 0 || dv_part_add_image(work->part, image, &work->band, work->values, error);
}

static bool for_each_band(drawing *work, const char *stage, band_taker *take, dv_error *error) {
    const dv_plane *plane = &work->picture->plane;
    const size_t columns = (size_t)plane->columns;
    const int band_rows = BAND_SAMPLES / plane->columns;
    bool done = true;
    work->band = *plane;
    for (int row = 0; done && row < plane->rows; row += band_rows) {
        work->band.origin = dv_plane_point(plane, 0, row);
        work->band.rows = dv_min_int(band_rows, plane->rows - row);
        done = dv_workers_report(&work->workers, stage, (double)row / plane->rows, error) &&
               sample(work, work->picture->field, error) &&
               take(work, (size_t)row * columns, (size_t)work->band.rows * columns, error);
    }
    return done;
}

static bool begin(drawing *work, const dv_result *result, const dv_picture *picture,
                  const dv_run_options *run, dv_error *error) {
    *work = (drawing){.picture = picture, .workers = dv_workers_for(run)};
    return dv_check_image_size(picture->plane.columns, picture->plane.rows, error) &&
           ((picture->layer >= 0 && (size_t)picture->layer <= result->timeline.layers.count) ||
            dv_fail(error, "there is no layer %d", picture->layer)) &&
           (work->part = dv_part_open(result, error)) &&
           (work->values = dv_alloc(BAND_SAMPLES, sizeof *work->values, error));
}

static void end(drawing *work) {
    dv_part_close(work->part);
    free(work->values);
    free(work->colours);
}

static bool take_largest(drawing *work, size_t first, size_t count, dv_error *error) {
    (void)first;
    (void)error;
    for (size_t i = 0; i < count; i++) {
        work->largest = work->values[i] > work->largest ? work->values[i] : work->largest;
    }
    return true;
}

static bool take_solid(drawing *work, uint8_t *colours, size_t count, dv_error *error) {
    const dv_shade marked = work->picture->field == DV_FIELD_STARVED ? DV_STARVED : DV_CURED;
    for (size_t i = 0; i < count; i++) {
        colours[i] = (uint8_t)(work->values[i] > 0 ? marked : DV_EMPTY);
    }
    if (work->picture->against_design) {
        static const uint8_t BY_CURED_AND_DESIGNED[2][2] = {{DV_EMPTY, DV_MISSING}, {DV_EXTRA, DV_CURED}};
        if (!sample(work, DV_FIELD_MASK, error)) {
            return false;
        }
        for (size_t i = 0; i < count; i++) {
            colours[i] = BY_CURED_AND_DESIGNED[colours[i] != DV_EMPTY][work->values[i] >= DESIGNED_GRAY];
        }
    }
    if (marked == DV_CURED && dv_result_is_starved(work->part->result)) {
        if (!sample(work, DV_FIELD_STARVED, error)) {
            return false;
        }
        for (size_t i = 0; i < count; i++) {
            if (colours[i] != DV_EMPTY && work->values[i] > 0) {
                colours[i] = DV_STARVED;
            }
        }
    }
    return true;
}

static bool take_colours(drawing *work, size_t first, size_t count, dv_error *error) {
    const dv_field field = work->picture->field;
    uint8_t *colours = work->colours + first;
    if (field == DV_FIELD_SOLID || field == DV_FIELD_STARVED) {
        return take_solid(work, colours, count, error);
    }
    for (size_t i = 0; i < count; i++) {
        const float value = work->values[i];
        colours[i] =
            (uint8_t)(field == DV_FIELD_MASK                  ? (uint8_t)value
                      : i > 0 && value == work->values[i - 1] ? colours[i - 1]
                                                              : dv_palette_index(&work->palette, value));
    }
    return true;
}

static void paint_row(const void *context, int row, uint8_t *pixels) {
    const drawing *work = context;
    const size_t columns = (size_t)work->picture->plane.columns;
    const uint8_t *colours = work->colours + (size_t)row * columns;
    for (size_t i = 0; i < columns; i++) {
        if (work->palette.is_gray) {
            pixels[i] = work->palette.rgb[colours[i]][0];
        } else {
            memcpy(pixels + 3 * i, work->palette.rgb[colours[i]], 3);
        }
    }
}

static bool write_png(const char *path, int columns, int rows, int channels, dv_png_row_painter *paint,
                      const void *context, dv_error *error) {
    dv_bytes png = {0};
    dv_output output;
    const bool opened = dv_png_encode(&png, columns, rows, channels, paint, context, error) &&
                        dv_output_open(&output, path, error);
    if (opened) {
        fwrite(png.items, 1, png.count, output.stream);
    }
    free(png.items);
    return opened && dv_output_commit(&output, error);
}

bool dv_picture_write_png(const dv_result *result, const dv_picture *picture, const char *path,
                          const dv_run_options *run, dv_legend *legend, dv_error *error) {
    const dv_plane *plane = &picture->plane;
    const bool has_scale = picture->field == DV_FIELD_DOSE || picture->field == DV_FIELD_EXPOSURE ||
                           picture->field == DV_FIELD_PRESSURE;
    drawing work;
    bool done = begin(&work, result, picture, run, error) &&
                (work.colours = dv_alloc((size_t)plane->columns, (size_t)plane->rows, error)) &&
                (!has_scale || for_each_band(&work, "Finding the scale", take_largest, error));
    work.palette = dv_palette_make(result, picture, work.largest);
    *legend = work.palette.legend;
    done =
        done && for_each_band(&work, "Drawing", take_colours, error) &&
        write_png(path, plane->columns, plane->rows, work.palette.is_gray ? 1 : 3, paint_row, &work, error);
    end(&work);
    return done;
}

static bool take_lines(drawing *work, size_t first, size_t count, dv_error *error) {
    (void)first;
    (void)error;
    for (int i = 0, column = 0, row = 0; i < (int)count; i++) {
        const dv_point point = dv_plane_point(&work->band, column, row);
        if (++column == work->band.columns) {
            column = 0;
            row++;
        }
        const double cells[] = {point.x_mm, point.y_mm, point.z_mm, work->values[i]};
        for (size_t cell = 0; cell < DV_COUNT(cells); cell++) {
            fputs(dv_format_number(round(cells[cell] * 1e6) / 1e6 + 0.0).text, work->stream);
            fputc(cell + 1 < DV_COUNT(cells) ? ',' : '\n', work->stream);
        }
    }
    return true;
}

bool dv_picture_write_csv(const dv_result *result, const dv_picture *picture, const char *path,
                          const dv_run_options *run, dv_error *error) {
    static const char *const NAMES[] = {
        [DV_FIELD_MASK] = "gray",   [DV_FIELD_EXPOSURE] = "exposure_mj_cm2", [DV_FIELD_DOSE] = "dose_mj_cm2",
        [DV_FIELD_SOLID] = "solid", [DV_FIELD_PRESSURE] = "suction_kpa",     [DV_FIELD_STARVED] = "starved"};
    drawing work;
    dv_output output;
    bool done =
        begin(&work, result, picture, run, error) &&
        ((int64_t)picture->plane.columns * picture->plane.rows <= BAND_SAMPLES ||
         dv_fail(
             error,
             "%s: %d x %d samples are past the limit of %d for CSV: choose a smaller region or a longer step",
             path, picture->plane.columns, picture->plane.rows, BAND_SAMPLES)) &&
        dv_output_open(&output, path, error);
    if (done) {
        work.stream = output.stream;
        fprintf(work.stream, "x_mm,y_mm,z_mm,%s\n", NAMES[picture->field]);
        done = dv_output_finish(&output, for_each_band(&work, "Sampling", take_lines, error), error);
    }
    end(&work);
    return done;
}

static void paint_leveling_row(const void *context, int row, uint8_t *pixels) {
    const dv_result *result = context;
    for (int column = 0; column < result->settings->projector_columns; column++) {
        pixels[column] = dv_optics_leveling_gray(&result->optics, result->settings, column, row);
    }
}

bool dv_leveling_write_png(const dv_result *result, const char *path, dv_error *error) {
    if (result->optics.map.cells.count == 0) {
        return dv_fail(error,
                       "there is no levelling mask without projector.light_map or projector.light_maps");
    }
    return write_png(path, result->settings->projector_columns, result->settings->projector_rows, 1,
                     paint_leveling_row, result, error);
}
