// refill: whether resin reaches the middle of each layer in time. The measured MFD and lift table give
// errors; the flow model gives warnings, and each layer's suction, force, safe speed and starved area.
#include "dryvat/refill.h"
#include "part/gaps.h"
#include "part/offenders.h"
#include "part/result.h"
#include "plan/refill.h"

#include <math.h>

// Within the MFD, phi may pass the starving value by this factor before it is reported. On coarse pixels, it
// may also reach that of the square that fills, drawn a pixel too wide.
static const double STARVING_MARGIN = 1.05;

typedef struct inquiry {
    dv_result *result;
    const dv_gap *gaps;
    dv_lift_table table;
    dv_offenders past_mfd, starving, short_lift, past_table, unlifted;
    double safe_rise_mm_s; // for all the continuous layers that starve
    double needed_lift_mm; // by all the layers whose lift is short
} inquiry;

static const dv_layer *layer_at(const inquiry *work, int layer) {
    return &work->result->timeline.layers.items[layer - 1];
}

static const dv_shape *shape_at(const inquiry *work, int layer) {
    return &work->result->stack->shapes[layer_at(work, layer)->image];
}

static double least_fill_mm(const inquiry *work, double fill_distance_mm) {
    return dv_least_fill_mm(&work->result->stack->grid, fill_distance_mm);
}

static void judge_rise(inquiry *work, dv_layer *layer, const dv_gap *gap) {
    const double mfd_mm = dv_settings_mfd_mm(work->result->settings, gap->opening_mm_s);
    const double starving_mm2 = dv_starving_phi_mm2(mfd_mm);
    const dv_film *film = &shape_at(work, layer->layer)->film;
    const bool solves_flow = dv_settings_solve_flow(work->result->settings);
    if (!dv_is_within(least_fill_mm(work, layer->fill_distance_mm), mfd_mm)) {
        dv_offenders_add(&work->past_mfd, layer->layer, layer->fill_distance_mm / mfd_mm);
    } else if (film->peak_mm2 > STARVING_MARGIN * starving_mm2 && solves_flow &&
               !dv_is_within(least_fill_mm(work, dv_square_fill_mm(film->peak_mm2)), mfd_mm)) {
        dv_offenders_add(&work->starving, layer->layer, film->peak_mm2 / starving_mm2);
    } else {
        return;
    }
    work->safe_rise_mm_s = fmin(work->safe_rise_mm_s, layer->safe_rise_speed_mm_s);
    layer->starved_area_mm2 = solves_flow ? dv_film_area_above_mm2(film, starving_mm2) : NAN;
}

static void judge_lift(inquiry *work, const dv_layer *layer) {
    const dv_lift_row row = dv_lift_table_row(&work->table, least_fill_mm(work, layer->fill_distance_mm));
    // A step with no return is a lift of its own height.
    const double lift_mm = fmax(layer->lift_mm, work->gaps[layer->layer - 1].height_mm);
    if (!dv_is_within(row.lift_mm, lift_mm)) {
        dv_offenders_add(&work->short_lift, layer->layer, row.lift_mm / lift_mm);
        work->needed_lift_mm = fmax(work->needed_lift_mm, row.lift_mm);
    } else if (!dv_is_within(least_fill_mm(work, layer->fill_distance_mm), row.fill_distance_mm)) {
        dv_offenders_add(&work->past_table, layer->layer, layer->fill_distance_mm / row.fill_distance_mm);
    }
}

// A plate that only steps draws resin in no better than one that rises at its mean speed.
static double stepping_mfd_mm(const inquiry *work, const dv_layer *layer) {
    return dv_settings_mfd_mm(work->result->settings,
                              work->gaps[layer->layer - 1].height_mm / layer->duration_s);
}

static void judge_step(inquiry *work, const dv_layer *layer) {
    const dv_settings *settings = work->result->settings;
    const double mfd_mm = stepping_mfd_mm(work, layer);
    if (layer->lift_mm == 0 && settings->vat_separation != DV_SEPARATE_BY_TILT &&
        settings->printer_orientation == DV_BOTTOM_UP &&
        !dv_is_within(least_fill_mm(work, layer->fill_distance_mm), mfd_mm)) {
        dv_offenders_add(&work->unlifted, layer->layer, layer->fill_distance_mm / mfd_mm);
    }
}

static void apply_flow_model(const dv_settings *settings, const dv_film *film, const dv_gap *gap,
                             dv_layer *layer) {
    const double viscosity_pa_s = dv_settings_viscosity_pa_s(settings);
    layer->safe_rise_speed_mm_s = fmin(layer->safe_rise_speed_mm_s,
                                       dv_calc_rise_speed_mm_s(settings, dv_square_fill_mm(film->peak_mm2)));
    layer->starved_area_mm2 = 0;
    if (gap->height_mm >= DV_LEAST_GAP_MM) {
        layer->peak_suction_kpa =
            dv_film_suction_kpa(film->peak_mm2, viscosity_pa_s, gap->opening_mm_s, gap->height_mm);
        layer->force_n = dv_film_force_n(film->q_mm4, viscosity_pa_s, gap->opening_mm_s, gap->height_mm);
        layer->gap_um = layer->z_mode == DV_Z_CONTINUOUS ? 1000 * gap->height_mm : NAN;
    }
}

static void judge_layer(inquiry *work, dv_layer *layer, const dv_gap *gap) {
    const dv_settings *settings = work->result->settings;
    layer->safe_rise_speed_mm_s = dv_calc_rise_speed_mm_s(settings, layer->fill_distance_mm);
    if (dv_settings_solve_flow(settings)) {
        apply_flow_model(settings, &shape_at(work, layer->layer)->film, gap, layer);
    }
    if (layer->z_mode == DV_Z_CONTINUOUS && gap->opening_mm_s > 0) {
        judge_rise(work, layer, gap);
    } else if (layer->layer > 1 && gap->height_mm >= DV_LEAST_GAP_MM) {
        if (work->table.count == 0) {
            judge_step(work, layer);
        } else if (!dv_is_within(least_fill_mm(work, layer->fill_distance_mm), work->table.no_lift_mm)) {
            judge_lift(work, layer);
        }
    }
}

static dv_finding at_deepest_point(const inquiry *work, const dv_offenders *found, dv_severity severity) {
    const dv_shape *shape = shape_at(work, found->worst_layer);
    return dv_offenders_finding(found, "refill", severity, shape->fill_x_mm, shape->fill_y_mm);
}

// The viscosities bear on the MFD only if the resin states one.
static void rest_on_mfd(dv_finding *finding, const dv_settings *settings, double miss_factor) {
    const dv_key_id keys[] = {DV_KEY(vat, mfd_mm), DV_KEY(vat, mfd_speed_mm_s),
                              DV_KEY(vat, mfd_viscosity_pa_s), DV_KEY(resin, viscosity_pa_s)};
    dv_finding_rests_on(finding, settings, keys, isnan(settings->resin_viscosity_pa_s) ? 2 : 4, miss_factor);
}

static bool report_past_mfd(const inquiry *work, dv_error *error) {
    const dv_offenders *found = &work->past_mfd;
    const dv_settings *settings = work->result->settings;
    const dv_layer *layer = layer_at(work, found->worst_layer);
    const double speed_mm_s = work->gaps[layer->layer - 1].opening_mm_s;
    dv_finding finding = at_deepest_point(work, found, DV_ERROR);
    dv_finding_measure(&finding, layer->fill_distance_mm, dv_settings_mfd_mm(settings, speed_mm_s), "mm");
    dv_finding_say(&finding,
                   "Resin must flow %.4g mm to the middle of layer %d, but gets only %.4g mm while the plate "
                   "rises at %.3g mm/s. The middle sinks.",
                   finding.value, layer->layer, finding.limit, speed_mm_s);
    rest_on_mfd(&finding, settings, found->worst_miss);
    dv_finding_advise(&finding,
                      "Rise at %g mm/s or less (process.rise_speed_mm_s), or set process.z_mode to hybrid.",
                      dv_round_down(work->safe_rise_mm_s));
    return dv_remarks_add(&work->result->remarks, &finding, error);
}

static bool report_starving(const inquiry *work, dv_error *error) {
    const dv_offenders *found = &work->starving;
    const dv_layer *layer = layer_at(work, found->worst_layer);
    const dv_film *film = &shape_at(work, found->worst_layer)->film;
    const dv_grid *grid = &work->result->stack->grid;
    dv_finding finding =
        dv_offenders_finding(found, "refill", DV_WARNING, dv_grid_x_mm(grid, film->peak_column),
                             dv_grid_y_mm(grid, film->peak_row));
    dv_finding_measure(&finding, layer->peak_suction_kpa, layer->peak_suction_kpa / found->worst_miss, "kPa");
    dv_finding_say(
        &finding,
        "Layer %d is within the maximum fillable distance, but resin has fewer ways in than under a "
        "square. By the flow model its suction is %.0f %% over what refills, and %.3g mm2 starve.",
        layer->layer, 100 * (found->worst_miss - 1), layer->starved_area_mm2);
    rest_on_mfd(&finding, work->result->settings, found->worst_miss);
    dv_finding_advise(&finding,
                      "Rise at %g mm/s or less (process.rise_speed_mm_s), or make the wall thinner.",
                      dv_round_down(work->safe_rise_mm_s));
    return dv_remarks_add(&work->result->remarks, &finding, error);
}

static bool report_short_lift(const inquiry *work, dv_error *error) {
    const dv_offenders *found = &work->short_lift;
    const dv_layer *layer = layer_at(work, found->worst_layer);
    dv_finding finding = at_deepest_point(work, found, DV_ERROR);
    dv_finding_measure(&finding, layer->lift_mm,
                       dv_lift_table_row(&work->table, least_fill_mm(work, layer->fill_distance_mm)).lift_mm,
                       "mm");
    dv_finding_say(
        &finding,
        "Layer %d follows a lift of %.4g mm, but the printer's table asks %g mm for its fill distance "
        "of %.4g mm. The middle sinks.",
        layer->layer, finding.value, finding.limit, layer->fill_distance_mm);
    dv_finding_rests_on(&finding, work->result->settings, (dv_key_id[]){DV_KEY(vat, lift_table)}, 1,
                        found->worst_miss);
    dv_finding_advise(
        &finding,
        "Lift %g mm or more (process.lift_mm), or set process.z_mode to hybrid, which gives each "
        "layer its own lift.",
        work->needed_lift_mm);
    return dv_remarks_add(&work->result->remarks, &finding, error);
}

static bool report_past_table(const inquiry *work, dv_error *error) {
    const dv_layer *layer = layer_at(work, work->past_table.worst_layer);
    dv_finding finding = at_deepest_point(work, &work->past_table, DV_WARNING);
    dv_finding_measure(&finding, layer->fill_distance_mm,
                       work->table.rows[work->table.count - 1].fill_distance_mm, "mm");
    dv_finding_say(
        &finding,
        "Layer %d has a fill distance of %.4g mm, and the printer's lift table ends at %g mm. Whether "
        "a lift of %.4g mm refills it was not measured.",
        layer->layer, finding.value, finding.limit, layer->lift_mm);
    dv_finding_advise(&finding,
                      "Hollow the part to walls of %g mm or less, or add a measured row to vat.lift_table.",
                      2 * finding.limit);
    return dv_remarks_add(&work->result->remarks, &finding, error);
}

static bool report_unlifted(const inquiry *work, dv_error *error) {
    const dv_layer *layer = layer_at(work, work->unlifted.worst_layer);
    dv_finding finding = at_deepest_point(work, &work->unlifted, DV_ERROR);
    dv_finding_measure(&finding, layer->fill_distance_mm, stepping_mfd_mm(work, layer), "mm");
    dv_finding_say(&finding,
                   "Layer %d follows no lift. Resin must flow %.4g mm to its middle, but gets only %.4g mm "
                   "at the plate's mean speed.",
                   layer->layer, finding.value, finding.limit);
    rest_on_mfd(&finding, work->result->settings, 1);
    dv_finding_advise(&finding, "Lift between the layers (process.lift_mm), or give each %g s or more.",
                      dv_round_up(layer->duration_s * pow(work->unlifted.worst_miss, 2)));
    return dv_remarks_add(&work->result->remarks, &finding, error);
}

bool dv_check_refill(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    dv_gap *gaps = dv_gaps_trace(&result->timeline, error);
    inquiry work = {.result = result, .gaps = gaps, .safe_rise_mm_s = INFINITY};
    bool done = gaps && dv_lift_table_read(&work.table, result->settings, error);
    for (size_t i = 0; done && i < result->timeline.layers.count; i++) {
        dv_layer *layer = &result->timeline.layers.items[i];
        if (layer->fill_distance_mm > 0) {
            judge_layer(&work, layer, &gaps[i]);
        }
    }
    done = done && (work.past_mfd.count == 0 || report_past_mfd(&work, error)) &&
           (work.starving.count == 0 || report_starving(&work, error)) &&
           (work.short_lift.count == 0 || report_short_lift(&work, error)) &&
           (work.unlifted.count == 0 || report_unlifted(&work, error)) &&
           (work.past_table.count == 0 || report_past_table(&work, error));
    free(gaps);
    return done;
}
