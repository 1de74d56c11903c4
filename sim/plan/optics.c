#include "plan/optics.h"

#include "base/sheet.h"
#include "models/gray.h"

#include <math.h>

// Xu, Mao et al. choose the layer as this share of the cure depth.
static const double WELL_CHOSEN_LAYER_SHARE = 0.8;
static const double USUAL_BLUR_PIXELS = 0.4;

// Unless the header names both: among more than two columns, those that start without a number are remarks.
static bool find_columns(const dv_sheet *sheet, int columns[2], dv_error *error) {
    columns[0] = dv_max_int(dv_sheet_column(sheet, "gray"), dv_sheet_column(sheet, "grey"));
    columns[1] = dv_sheet_column(sheet, "reading");
    if (columns[0] >= 0 && columns[1] >= 0) {
        return true;
    }
    int count = 0;
    for (int column = 0; column < sheet->columns; column++) {
        double value = 0;
        if (sheet->columns <= 2 || dv_sheet_number(sheet, 0, column, &value, error)) {
            columns[count++ % 2] = column;
        }
    }
    return count == 2 || dv_fail(error, "%s: it needs two columns of numbers, gray and a reading, and has %d",
                                 sheet->name, count);
}

// Fills `readings` at each gray that the table has.
static bool read_readings(const dv_sheet *sheet, double readings[256], dv_error *error) {
    int columns[2];
    if (!find_columns(sheet, columns, error)) {
        return false;
    }
    const bool gray_is_last =
        dv_sheet_column(sheet, "gray") == columns[1] || dv_sheet_column(sheet, "grey") == columns[1];
    for (int row = 0; row < sheet->rows; row++) {
        double gray = 0;
        double reading = 0;
        if (!dv_sheet_number(sheet, row, columns[gray_is_last], &gray, error) ||
            !dv_sheet_number(sheet, row, columns[!gray_is_last], &reading, error)) {
            return false;
        }
        if (gray < 0 || gray > 255 || gray != floor(gray) || reading < 0 || !isnan(readings[(int)gray])) {
            return dv_fail(error,
                           "%s: line %d: each gray from 0 to 255 may stand once, with a reading of 0 or more",
                           sheet->name, sheet->lines.items[row]);
        }
        readings[(int)gray] = reading;
    }
    return true;
}

// The reading at gray 0 is room light or leakage, and is taken off all.
static bool respond_by_table(dv_optics *optics, const dv_settings *settings, dv_archive *job_files,
                             dv_error *error) {
    const char *path = settings->projector_gray_table;
    double readings[256];
    for (int gray = 0; gray < 256; gray++) {
        readings[gray] = NAN;
    }
    dv_sheet sheet = {0};
    dv_bytes bytes = {0};
    const bool read =
        dv_setting_file_read(settings, DV_KEY(projector, gray_table), path, job_files, &bytes, error) &&
        dv_sheet_parse(&sheet, path, bytes.items, bytes.count, error) &&
        read_readings(&sheet, readings, error);
    free(bytes.items);
    dv_sheet_free(&sheet);
    const double dark = readings[0] = isnan(readings[0]) ? 0 : readings[0];
    if (!read || !(readings[255] > dark ||
                   dv_fail(error, "%s: it needs a reading at gray 255, above that at 0", path))) {
        return dv_fail_in(error, "projector.gray_table");
    }
    for (int gray = 1, low = 0, high = 1; gray < 256; gray++) {
        for (low = high < gray ? high : low; high < gray || isnan(readings[high]);) {
            high++;
        }
        const double reading = readings[low] + (readings[high] - readings[low]) * (gray - low) / (high - low);
        optics->response[gray] = (float)fmin(fmax((reading - dark) / (readings[255] - dark), 0), 2);
    }
    return true;
}

static bool make_response(dv_optics *optics, dv_settings *settings, dv_archive *job_files, dv_error *error) {
    const dv_assignment *of = settings->of;
    const dv_rank law_rank = of[DV_KEY(projector, led_slope_per_w_mw_cm2)].rank;
    const dv_rank gamma_rank = of[DV_KEY(projector, gamma)].rank;
    const dv_led_law law = {settings->projector_led_slope_per_w_mw_cm2,
                            settings->projector_led_slope_offset_mw_cm2,
                            settings->projector_led_floor_per_w_mw_cm2};
    const bool has_law = !isnan(law.slope_per_w_mw_cm2);
    const double full_mw_cm2 = dv_gray_led_law_mw_cm2(law, settings->projector_led_power_w, 255);
    if (has_law && !(full_mw_cm2 > 0)) {
        return dv_fail(error, "projector.led_power_w is unset, or too low for the LED law to give light");
    }
    const bool by_law = has_law && law_rank >= gamma_rank;
    const bool by_table =
        *settings->projector_gray_table && of[DV_KEY(projector, gray_table)].rank >= gamma_rank;
    for (int gray = 1; gray < 256; gray++) {
        optics->response[gray] =
            (float)(by_law ? fmax(dv_gray_led_law_mw_cm2(law, settings->projector_led_power_w, gray), 0) /
                                 full_mw_cm2
                           : dv_gray_power_law(gray, settings->projector_gamma));
    }
    const bool law_assumed =
        of[DV_KEY(projector, led_slope_per_w_mw_cm2)].assumed || of[DV_KEY(projector, led_power_w)].assumed;
    return (!by_table || respond_by_table(optics, settings, job_files, error)) &&
           (!(by_law || by_table) ||
            dv_settings_derive(settings, DV_KEY(projector, gamma), 1,
                               by_table ? "unused: the gray table applies" : "unused: the LED law applies",
                               false, error)) &&
           (!has_law || law_rank < of[DV_KEY(projector, irradiance_mw_cm2)].rank ||
            dv_settings_derive(settings, DV_KEY(projector, irradiance_mw_cm2), dv_tidy(full_mw_cm2),
                               "the LED law", law_assumed, error));
}

int dv_optics_gray_for(const dv_optics *optics, double share) {
    int gray = 0;
    while (gray < 255 && optics->response[gray] < share) {
        gray++;
    }
    return gray;
}

static int nearest_gray(const dv_optics *optics, double share) {
    const int above = dv_max_int(dv_optics_gray_for(optics, share), 1);
    const bool lower_is_nearer = share - optics->response[above - 1] < optics->response[above] - share;
    return above - (lower_is_nearer && optics->response[above - 1] > 0);
}

// The method of Subedi and Ware: each cell loses a share of its excess over the dimmest.
static bool level(dv_optics *optics, double leveling, dv_error *error) {
    float *cells = optics->map.cells.items;
    const size_t count = optics->map.cells.count;
    optics->mean_gain = optics->exposure_factor = 1;
    if (!dv_resize(&optics->leveling_grays, count, error)) {
        return false;
    }
    double dimmest = INFINITY;
    for (size_t i = 0; i < count; i++) {
        dimmest = fmin(dimmest, cells[i]);
    }
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const int gray = leveling > 0 && cells[i] > 0
                             ? nearest_gray(optics, 1 - leveling * (1 - dimmest / cells[i]))
                             : 255;
        optics->leveling_grays.items[i] = (uint8_t)gray;
        optics->exposure_factor = fmax(optics->exposure_factor, 1 / (double)optics->response[gray]);
        cells[i] *= optics->response[gray];
        sum += cells[i];
    }
    optics->mean_gain = count > 0 && leveling > 0 ? sum / (double)count : 1;
    return true;
}

static bool derive_cure(dv_settings *settings, dv_error *error) {
    const double irradiance_mw_cm2 = settings->projector_irradiance_mw_cm2;
    const double layer_um = 1000 * settings->process_layer_mm;
    const double default_exposure_s = strtod(dv_key_at(DV_KEY(process, exposure_s))->default_value, NULL);
    const double own_dose_mj_cm2 =
        irradiance_mw_cm2 * settings->own_light_level *
        (settings->own_exposure_s > 0 ? settings->own_exposure_s : default_exposure_s);
    const double ec_mj_cm2 = own_dose_mj_cm2 * dv_cure_transmission(dv_settings_resin(settings),
                                                                    layer_um / WELL_CHOSEN_LAYER_SHARE);
    if (isnan(settings->resin_ec_mj_cm2) &&
        !((ec_mj_cm2 >= dv_key_at(DV_KEY(resin, ec_mj_cm2))->least &&
           ec_mj_cm2 <= dv_key_at(DV_KEY(resin, ec_mj_cm2))->most) ||
          dv_fail(error, "no resin cures layers of %g um with resin.dp_um = %g: set that, or name a resin",
                  layer_um, settings->resin_dp_um))) {
        return false;
    }
    if (isnan(settings->resin_ec_mj_cm2) &&
        !dv_settings_derive(settings, DV_KEY(resin, ec_mj_cm2), ec_mj_cm2,
                            "derived: the job's own exposure is taken to cure 1.25 layers", true, error)) {
        return false;
    }
    const double auto_s = settings->process_dose_factor *
                          dv_cure_dose_mj_cm2(dv_settings_resin(settings), layer_um) / irradiance_mw_cm2;
    return !isnan(settings->process_exposure_s) ||
           ((auto_s <= dv_key_at(DV_KEY(process, exposure_s))->most ||
             dv_fail(
                 error,
                 "process.exposure_s = auto comes to %g s: the layer is too thick for this resin and light",
                 auto_s)) &&
            dv_settings_derive(settings, DV_KEY(process, exposure_s), dv_tidy(auto_s), "auto", false, error));
}

bool dv_optics_make(dv_optics *optics, dv_settings *settings, dv_error *error) {
    return dv_optics_make_for_job(optics, settings, NULL, error);
}

bool dv_optics_make_for_job(dv_optics *optics, dv_settings *settings, dv_archive *job_files,
                            dv_error *error) {
    return make_response(optics, settings, job_files, error) &&
           dv_light_map_load(&optics->map, settings, job_files, error) &&
           level(optics, settings->process_leveling, error) && derive_cure(settings, error) &&
           (!isnan(settings->projector_blur_sigma_um) ||
            dv_settings_derive(settings, DV_KEY(projector, blur_sigma_um),
                               dv_tidy(USUAL_BLUR_PIXELS * settings->projector_pixel_um),
                               "derived: 0.4 pixel", true, error));
}

void dv_optics_free(dv_optics *optics) {
    free(optics->map.cells.items);
    free(optics->leveling_grays.items);
    *optics = (dv_optics){0};
}

uint8_t dv_optics_leveling_gray(const dv_optics *optics, const dv_settings *settings, int column, int row) {
    if (optics->leveling_grays.count == 0) {
        return 255;
    }
    const dv_light_map *map = &optics->map;
    const int across =
        dv_clamp_int((int)((column + 0.5) * map->columns / settings->projector_columns), 0, map->columns - 1);
    const int down =
        dv_clamp_int((int)((row + 0.5) * map->rows / settings->projector_rows), 0, map->rows - 1);
    return optics->leveling_grays.items[(size_t)down * (size_t)map->columns + (size_t)across];
}

bool dv_optics_report(const dv_optics *optics, const dv_settings *settings, dv_remarks *remarks,
                      dv_error *error) {
    if (optics->map.cells.count == 0) {
        return settings->process_leveling == 0 ||
               dv_remarks_note(remarks, "no-light-map", 1, error,
                               "process.leveling does nothing without projector.light_map.");
    }
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < optics->map.cells.count; i++) {
        least = fmin(least, optics->map.cells.items[i]);
        most = fmax(most, optics->map.cells.items[i]);
    }
    const double mean_mw_cm2 = settings->projector_irradiance_mw_cm2;
    return dv_remarks_figure(remarks, "light.max_mw_cm2", "Brightest place", most * mean_mw_cm2, "mW/cm2",
                             error) &&
           dv_remarks_figure(remarks, "light.min_mw_cm2", "Dimmest place", least * mean_mw_cm2, "mW/cm2",
                             error) &&
           (settings->process_leveling == 0 ||
            dv_remarks_figure(remarks, "light.longer_exposure_percent", "Levelling lengthens the exposure by",
                              100 * (optics->exposure_factor - 1), "%", error));
}
