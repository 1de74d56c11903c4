#include "plan/light_map.h"

#include "base/limits.h"
#include "base/sheet.h"
#include "layer/png.h"

#include <math.h>

static bool make_cells(dv_light_map *map, int columns, int rows, dv_error *error) {
    map->columns = columns;
    map->rows = rows;
    return ((int64_t)columns * rows <= DV_MAX_MAP_CELLS ||
            dv_fail(error, "%d x %d cells are past the limit of %d", columns, rows, DV_MAX_MAP_CELLS)) &&
           dv_resize(&map->cells, (size_t)columns * (size_t)rows, error);
}

static bool read_png(dv_light_map *map, const dv_bytes *bytes, dv_error *error) {
    dv_png_decoder decoder = {0};
    dv_mask mask = {0};
    int columns = 0;
    int rows = 0;
    bool done = dv_png_size(bytes->items, bytes->count, &columns, &rows, error) &&
                make_cells(map, columns, rows, error) &&
                dv_png_decode(&decoder, bytes->items, bytes->count, &mask, error);
    for (int i = 0; done && i < columns * rows; i++) {
        map->cells.items[i] = dv_mask_gray(&mask, i % columns, i / columns);
    }
    dv_png_decoder_free(&decoder);
    dv_mask_free(&mask);
    return done;
}

static bool read_csv(dv_light_map *map, const char *path, const dv_bytes *bytes, dv_error *error) {
    dv_sheet sheet;
    int first_row = 0;
    int first_column = 0;
    bool done = dv_sheet_parse(&sheet, path, bytes->items, bytes->count, error) &&
                ((dv_sheet_find_grid(&sheet, &first_row, &first_column, error) &&
                  make_cells(map, sheet.columns - first_column, sheet.rows - first_row, error)) ||
                 dv_fail_in(error, "%s", path));
    for (int i = 0; done && i < map->columns * map->rows; i++) {
        const int row = first_row + i / map->columns;
        const int column = first_column + i % map->columns;
        double reading = 0;
        done = dv_sheet_number(&sheet, row, column, &reading, error) &&
               ((reading >= 0 && reading < 1e30) ||
                dv_fail(error, "%s: line %d, column %d: a reading of %g is out of range", path,
                        sheet.lines.items[row], column + 1, reading));
        map->cells.items[i] = done ? (float)reading : 0;
    }
    dv_sheet_free(&sheet);
    return done;
}

// Where the paths of one key lead.
typedef struct source {
    const dv_settings *settings;
    dv_key_id key;
    dv_archive *job_files;
} source;

static bool read_map(dv_light_map *map, source from, const char *path, dv_error *error) {
    dv_bytes bytes = {0};
    const bool done =
        dv_setting_file_read(from.settings, from.key, path, from.job_files, &bytes, error) &&
        (dv_is_png(bytes.items, bytes.count) ? read_png(map, &bytes, error) || dv_fail_in(error, "%s", path)
                                             : read_csv(map, path, &bytes, error));
    free(bytes.items);
    return done;
}

typedef struct measured {
    double power_w;
    const char *path;
} measured;

static int compare_powers(const void *a, const void *b) {
    const double difference_w = ((const measured *)a)->power_w - ((const measured *)b)->power_w;
    return (difference_w > 0) - (difference_w < 0);
}

// Each cell is linear in the power, between the two maps around it or the two nearest.
static bool interpolate(dv_light_map *map, source from, measured *maps, size_t count, double power_w,
                        dv_error *error) {
    qsort(maps, count, sizeof *maps, compare_powers);
    while (count > 2 && maps[1].power_w < power_w) {
        maps++;
        count--;
    }
    dv_light_map high = {0};
    const bool done =
        (maps[0].power_w < maps[1].power_w || dv_fail(error, "two maps are for %g W", maps[0].power_w)) &&
        read_map(map, from, maps[0].path, error) && read_map(&high, from, maps[1].path, error) &&
        ((map->columns == high.columns && map->rows == high.rows) ||
         dv_fail(error, "%s has %d x %d cells, and %s has %d x %d", maps[0].path, map->columns, map->rows,
                 maps[1].path, high.columns, high.rows));
    for (size_t i = 0; done && i < map->cells.count; i++) {
        const double share = (power_w - maps[0].power_w) / (maps[1].power_w - maps[0].power_w);
        map->cells.items[i] = (float)fmin(
            fmax(map->cells.items[i] + share * (high.cells.items[i] - map->cells.items[i]), 0), 1e30);
    }
    free(high.cells.items);
    return done;
}

static bool read_maps(dv_light_map *map, source from, dv_error *error) {
    const dv_settings *settings = from.settings;
    DV_ARRAY(measured) maps = {0};
    char *list = dv_string_copy(settings->projector_light_maps, error);
    char *rest = list;
    char *path = NULL;
    double power_w = 0;
    bool done = list != NULL;
    while (done && (done = dv_next_pair(&rest, &power_w, &path, error)) && path) {
        done = dv_push(&maps, error, (measured){power_w, path});
    }
    done = done && (maps.count > 1 || dv_fail(error, "it needs maps at two powers or more")) &&
           (!isnan(settings->projector_led_power_w) || dv_fail(error, "it needs projector.led_power_w")) &&
           interpolate(map, from, maps.items, maps.count, settings->projector_led_power_w, error);
    free(maps.items);
    free(list);
    return done;
}

static bool normalize(dv_light_map *map, dv_error *error) {
    double sum = 0;
    for (size_t i = 0; i < map->cells.count; i++) {
        sum += map->cells.items[i];
    }
    for (size_t i = 0; sum > 0 && i < map->cells.count; i++) {
        map->cells.items[i] = (float)(map->cells.items[i] * (double)map->cells.count / sum);
    }
    return sum > 0 || dv_fail(error, "the map is dark throughout");
}

bool dv_light_map_load(dv_light_map *map, const dv_settings *settings, dv_archive *job_files,
                       dv_error *error) {
    const dv_assignment *one = &settings->of[DV_KEY(projector, light_map)];
    const dv_assignment *several = &settings->of[DV_KEY(projector, light_maps)];
    if (*several->value && (!*one->value || several->rank > one->rank)) {
        return (read_maps(map, (source){settings, several->key, job_files}, error) &&
                normalize(map, error)) ||
               dv_fail_in(error, "projector.light_maps");
    }
    return !*one->value ||
           (read_map(map, (source){settings, one->key, job_files}, one->value, error) &&
            (normalize(map, error) || dv_fail_in(error, "%s", one->value))) ||
           dv_fail_in(error, "projector.light_map");
}

float dv_light_map_at(const dv_light_map *map, double across, double down) {
    if (map->cells.count == 0) {
        return 1;
    }
    const double x = fmin(fmax(across * map->columns - 0.5, 0), map->columns - 1);
    const double y = fmin(fmax(down * map->rows - 0.5, 0), map->rows - 1);
    const int left = (int)x;
    const int right = dv_min_int(left + 1, map->columns - 1);
    const float *upper = map->cells.items + (size_t)y * (size_t)map->columns;
    const float *lower = (int)y + 1 < map->rows ? upper + map->columns : upper;
    const double above = upper[left] + (x - left) * (upper[right] - upper[left]);
    const double below = lower[left] + (x - left) * (lower[right] - lower[left]);
    return (float)(above + (y - (int)y) * (below - above));
}
