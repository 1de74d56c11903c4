#include "plan/refill.h"

#include "dryvat/refill.h"

#include <math.h>

static dv_mfd measured_mfd(const dv_settings *settings) {
    return (dv_mfd){settings->vat_mfd_mm, settings->vat_mfd_speed_mm_s, settings->vat_mfd_viscosity_pa_s};
}

double dv_settings_viscosity_pa_s(const dv_settings *settings) {
    return isnan(settings->resin_viscosity_pa_s) ? settings->vat_mfd_viscosity_pa_s
                                                 : settings->resin_viscosity_pa_s;
}

double dv_settings_mfd_mm(const dv_settings *settings, double rise_speed_mm_s) {
    return dv_mfd_mm(measured_mfd(settings), rise_speed_mm_s, dv_settings_viscosity_pa_s(settings));
}

double dv_least_fill_mm(const dv_grid *grid, double fill_distance_mm) {
    return fill_distance_mm - fmax(grid->pixel_x_mm, grid->pixel_y_mm) / 2;
}

static bool add_row(dv_lift_table *table, dv_lift_row row, dv_error *error) {
    const double most_lift_mm = dv_key_at(DV_KEY(process, lift_mm))->most;
    const dv_lift_row before = table->count ? table->rows[table->count - 1] : (dv_lift_row){0};
    if (table->count == DV_MOST_LIFT_ROWS) {
        return dv_fail(error, "it is past the limit of %d rows", DV_MOST_LIFT_ROWS);
    }
    if (row.fill_distance_mm <= before.fill_distance_mm) {
        return dv_fail(error, "the fill distances must rise, but %g mm follows %g mm", row.fill_distance_mm,
                       before.fill_distance_mm);
    }
    if (row.lift_mm < before.lift_mm || row.lift_mm > most_lift_mm) {
        return dv_fail(error, "the lift of %g mm is not from %g to %g mm; lifts must not fall", row.lift_mm,
                       before.lift_mm, most_lift_mm);
    }
    table->rows[table->count++] = row;
    return true;
}

bool dv_lift_table_read(dv_lift_table *table, const dv_settings *settings, dv_error *error) {
    *table = (dv_lift_table){0};
    char *copy = dv_string_copy(settings->vat_lift_table, error);
    char *rest = copy;
    char *lift = NULL;
    dv_lift_row row = {0};
    bool done = copy != NULL;
    while (done && (done = dv_next_pair(&rest, &row.fill_distance_mm, &lift, error)) && lift) {
        done = dv_parse_number(lift, &row.lift_mm, error) && add_row(table, row, error);
    }
    free(copy);
    // A table with rows of its own below the MFD knows better.
    if (settings->vat_mfd_mm < table->rows[0].fill_distance_mm) {
        table->no_lift_mm =
            fmin(dv_settings_mfd_mm(settings, settings->vat_mfd_speed_mm_s), settings->vat_mfd_mm);
    }
    return done || dv_fail_in(error, "%s: vat.lift_table", settings->of[DV_KEY(vat, lift_table)].origin);
}

dv_lift_row dv_lift_table_row(const dv_lift_table *table, double fill_distance_mm) {
    int row = 0;
    while (row + 1 < table->count && !dv_is_within(fill_distance_mm, table->rows[row].fill_distance_mm)) {
        row++;
    }
    return table->rows[row];
}

dv_refill_point dv_calc_refill(const dv_settings *settings, double rise_speed_mm_s) {
    const double speed_mm_s = isnan(rise_speed_mm_s) ? settings->process_rise_speed_mm_s : rise_speed_mm_s;
    const double viscosity_pa_s = dv_settings_viscosity_pa_s(settings);
    const double mfd_mm = dv_settings_mfd_mm(settings, speed_mm_s);
    const double phi_mm2 = dv_starving_phi_mm2(mfd_mm);
    return (dv_refill_point){
        .rise_speed_mm_s = speed_mm_s,
        .viscosity_pa_s = viscosity_pa_s,
        .mfd_mm = mfd_mm,
        .wall_half_width_mm = sqrt(2 * phi_mm2),
        .disc_radius_mm = sqrt(4 * phi_mm2),
        .suction_kpa = dv_film_suction_kpa(phi_mm2, viscosity_pa_s, speed_mm_s, settings->process_layer_mm),
        .exposure_s = settings->process_layer_mm / speed_mm_s};
}

double dv_calc_rise_speed_mm_s(const dv_settings *settings, double fill_distance_mm) {
    return dv_mfd_speed_mm_s(measured_mfd(settings), fill_distance_mm, dv_settings_viscosity_pa_s(settings));
}

bool dv_calc_lift_mm(const dv_settings *settings, double fill_distance_mm, double *lift_mm, dv_error *error) {
    dv_lift_table table;
    *lift_mm = NAN;
    if (!dv_lift_table_read(&table, settings, error)) {
        return false;
    }
    const dv_lift_row row = dv_lift_table_row(&table, fill_distance_mm);
    if (table.count > 0 && dv_is_within(fill_distance_mm, row.fill_distance_mm)) {
        *lift_mm = dv_is_within(fill_distance_mm, table.no_lift_mm) ? 0 : row.lift_mm;
    }
    return true;
}
