#include "job/cycles.h"

#include <math.h>

// Printers with a tilting vat fill their lift fields with 0.05 mm at 0.05 mm/min.
static const double PLACEHOLDER_SPEED_MM_S = 0.1 / 60;

// What UVtools reckons for such printers.
static const char TILT_S[] = "4 (assumed)";

dv_cycle dv_cycle_unset(void) {
    return (dv_cycle){NAN, NAN, NAN, dv_peel_unset()};
}

dv_cycle dv_cycle_plain(void) {
    dv_cycle cycle = dv_cycle_unset();
    cycle.rest_s = cycle.peel.rest_before_lift_s = cycle.peel.rest_after_lift_s = cycle.peel.light_off_s = 0;
    cycle.peel.lift2_mm = cycle.peel.retract2_mm = 0;
    return cycle;
}

double dv_unless_zero(double value) {
    return value == 0 ? NAN : value;
}

double dv_speed_mm_s(double speed_mm_min) {
    return dv_unless_zero(speed_mm_min / 60);
}

double dv_light_share(double level) {
    return dv_unless_zero(level / 255);
}

static dv_cycle fill_gaps(dv_cycle cycle, const dv_cycle *from) {
#define FILL(field) cycle.field = isnan(cycle.field) ? from->field : cycle.field
    FILL(exposure_s);
    FILL(light);
    FILL(rest_s);
    FILL(peel.rest_before_lift_s);
    FILL(peel.lift_mm);
    FILL(peel.lift_speed_mm_s);
    FILL(peel.lift2_mm);
    FILL(peel.lift2_speed_mm_s);
    FILL(peel.rest_after_lift_s);
    FILL(peel.retract_speed_mm_s);
    FILL(peel.retract2_mm);
    FILL(peel.retract2_speed_mm_s);
    FILL(peel.light_off_s);
#undef FILL
    return cycle;
}

static bool is_placeholder(const dv_peel *peel) {
    return peel->lift_speed_mm_s > 0 && peel->lift_speed_mm_s < PLACEHOLDER_SPEED_MM_S;
}

// Drops the placeholders of a tilting vat, and a second stage that has no speed.
static dv_peel real_motion(dv_peel peel, bool tilts) {
    if (tilts) {
        peel.lift_mm = peel.lift_speed_mm_s = peel.retract_speed_mm_s = NAN;
        peel.lift2_speed_mm_s = peel.retract2_speed_mm_s = NAN;
    }
    peel.lift2_mm = isnan(peel.lift2_speed_mm_s) ? 0 : peel.lift2_mm;
    peel.retract2_mm = isnan(peel.retract2_speed_mm_s) ? 0 : peel.retract2_mm;
    return peel;
}

bool dv_cycles_add(dv_job *job, dv_header *header, double z_mm, dv_cycle own, dv_error *error) {
    const int index = (int)job->layers.count;
    const bool is_bottom = index < header->bottom_layers;
    const double exposure_s = own.exposure_s; // where there is none, the planner fades the header's
    own = fill_gaps(is_bottom ? fill_gaps(own, &header->bottom) : own, &header->normal);
    const bool tilts = is_placeholder(&own.peel);
    header->tilts |= tilts;
    const dv_shot shot = {index, exposure_s, own.light, own.rest_s, NAN};
    // Heights are sums or products of single-precision numbers.
    return dv_job_add_layer(job, round(z_mm * 1e5) / 1e5, real_motion(own.peel, tilts), &shot, 1, error);
}

static bool store_header(dv_job *job, const dv_header *header, dv_error *error) {
    const bool tilts = header->tilts || is_placeholder(&header->normal.peel);
    const dv_peel peel = real_motion(header->normal.peel, tilts);
    const dv_peel bottom = real_motion(header->bottom.peel, tilts);
    const struct {
        dv_key_id key;
        double value;
    } values[] = {{DV_KEY(process, layer_mm), header->layer_mm},
                  {DV_KEY(process, exposure_s), header->normal.exposure_s},
                  {DV_KEY(process, bottom_layers), header->bottom_layers},
                  {DV_KEY(process, bottom_exposure_s), header->bottom.exposure_s},
                  {DV_KEY(process, fade_layers), header->fade_layers},
                  {DV_KEY(process, light_level), header->normal.light},
                  {DV_KEY(process, rest_s), header->normal.rest_s},
                  {DV_KEY(process, rest_before_lift_s), peel.rest_before_lift_s},
                  {DV_KEY(process, rest_after_lift_s), peel.rest_after_lift_s},
                  {DV_KEY(process, light_off_s), peel.light_off_s},
                  {DV_KEY(process, lift_mm), peel.lift_mm},
                  {DV_KEY(process, lift_speed_mm_s), peel.lift_speed_mm_s},
                  {DV_KEY(process, retract_speed_mm_s), peel.retract_speed_mm_s},
                  {DV_KEY(process, lift2_mm), peel.lift2_mm},
                  {DV_KEY(process, lift2_speed_mm_s), peel.lift2_speed_mm_s},
                  {DV_KEY(process, retract2_mm), peel.retract2_mm},
                  {DV_KEY(process, retract2_speed_mm_s), peel.retract2_speed_mm_s},
                  {DV_KEY(process, bottom_lift_mm), bottom.lift_mm},
                  {DV_KEY(process, bottom_lift_speed_mm_s), bottom.lift_speed_mm_s}};
    for (size_t i = 0; i < DV_COUNT(values); i++) {
        if (!isnan(values[i].value) && !dv_job_store(job, values[i].key, values[i].value, error)) {
            return false;
        }
    }
    return dv_job_store_text(job, DV_KEY(printer, delay_includes_motion),
                             header->delay_follows_motion ? "off" : "on", error) &&
           dv_job_store_mirror(job, header->mirror_x, header->mirror_y, error) &&
           (!header->tilts || (dv_job_store_text(job, DV_KEY(vat, separation), "tilt", error) &&
                               dv_job_store_text(job, DV_KEY(vat, tilt_s), TILT_S, error)));
}

bool dv_cycles_finish(dv_job *job, const dv_header *header, dv_error *error) {
    if (!store_header(job, header, error)) {
        return dv_fail_in(error, "the header");
    }
    bool has_heights = false;
    for (size_t i = 0; i < job->layers.count; i++) {
        has_heights |= job->layers.items[i].z_mm > 0;
    }
    const double shift_mm = has_heights && job->layers.items[0].z_mm == 0 ? header->layer_mm : 0;
    for (size_t i = 0; i < job->layers.count; i++) {
        job->layers.items[i].z_mm = has_heights ? dv_tidy(job->layers.items[i].z_mm + shift_mm) : NAN;
    }
    job->peels_last_layer = true;
    return true;
}

bool dv_job_store_mirror(dv_job *job, bool along_x, bool along_y, dv_error *error) {
    static const char *const names[] = {"none", "x", "y", "xy"};
    return dv_job_store_text(job, DV_KEY(job, mirrored), names[along_x + 2 * along_y], error);
}

void dv_job_store_estimates(dv_job *job, double time_s, double volume_ml) {
    job->stored_time_s = isfinite(time_s) && time_s > 0 ? time_s : NAN;
    job->stored_volume_ml = isfinite(volume_ml) && volume_ml > 0 ? dv_tidy(volume_ml) : NAN;
}
