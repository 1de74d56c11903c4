// unsettled: whether the gap has closed to one layer when the light comes on. The face that squeezes the
// resin out is the layer before.
#include "models/settling.h"
#include "part/gaps.h"
#include "part/offenders.h"
#include "part/result.h"
#include "plan/refill.h"

#include <math.h>

static const double MOST_EXCESS = 0.1;
static const double NEGLIGIBLE_EXCESS = 1e-5;

// Where the axis's stiffness is only a guess, a gap that closes this soon is worth a note and no more.
static const double DOUBTFUL_REST_S = 0.1;

// Layers share a few retracts and differ in their time constant, on which the excess depends smoothly. So
// it is integrated only at powers of two, as they are needed, and interpolated in logarithms.
enum { CURVES = 8, LEAST_POWER = -24, POWERS = 64 };

typedef struct curve {
    dv_retract retract;
    double log_excess[POWERS]; // NAN until it is needed
} curve;

typedef struct inquiry {
    dv_result *result;
    curve curves[CURVES];
    int made; // curves; the oldest makes room
    dv_offenders unsettled;
    double worst_rest_s, needed_rest_s;
} inquiry;

static bool is_near(double a, double b) {
    return fabs(a - b) <= 1e-4 * fmax(a, b) + 1e-9;
}

static bool is_same_retract(const dv_retract *a, const dv_retract *b) {
    bool same = a->count == b->count && is_near(a->layer_mm, b->layer_mm);
    for (int i = 0; same && i < a->count; i++) {
        const dv_move *left = &a->stages[i].move;
        const dv_move *right = &b->stages[i].move;
        same = is_near(left->distance_mm, right->distance_mm) &&
               is_near(left->peak_speed_mm_s, right->peak_speed_mm_s) &&
               is_near(left->accel_mm_s2, right->accel_mm_s2) &&
               is_near(a->stages[i].pause_s, b->stages[i].pause_s);
    }
    return same;
}

static curve *curve_of(inquiry *work, const dv_retract *retract) {
    for (int i = 0; i < dv_min_int(work->made, CURVES); i++) {
        if (is_same_retract(&work->curves[i].retract, retract)) {
            return &work->curves[i];
        }
    }
    curve *made = &work->curves[work->made++ % CURVES];
    made->retract = *retract;
    for (int i = 0; i < POWERS; i++) {
        made->log_excess[i] = NAN;
    }
    return made;
}

static bool excess_at_end(inquiry *work, const dv_retract *retract, double settling_s, double *excess) {
    const double place = log2(settling_s) - LEAST_POWER;
    if (!(place >= 1 && place < POWERS - 2)) {
        return dv_retract_excess(retract, settling_s, 0, excess);
    }
    curve *known = curve_of(work, retract);
    const int first = (int)place - 1;
    double *y = known->log_excess + first;
    for (int i = 0; i < 4; i++) {
        if (isnan(y[i])) {
            if (!dv_retract_excess(&known->retract, ldexp(1, LEAST_POWER + first + i), 0, excess)) {
                return false;
            }
            y[i] = log(fmax(*excess, 1e-15));
        }
    }
    const double t = place - first; // from 1 to 2, in the cubic through all four
    *excess = exp((y[3] * t - y[0] * (t - 3)) * (t - 1) * (t - 2) / 6 +
                  (y[1] * (t - 2) - y[2] * (t - 1)) * t * (t - 3) / 2);
    return true;
}

// The descents that end a layer's moves in the dark. There are none where the plate only steps up.
static dv_retract retract_before(const dv_timeline *timeline, const dv_gap *gap) {
    dv_retract retract = {.layer_mm = gap->height_mm};
    size_t first = gap->end_move;
    while (first > gap->first_move && gap->end_move - first < DV_MOST_RETRACT_STAGES &&
           dv_z_move(timeline, first - 1)->to < dv_z_move(timeline, first - 1)->from) {
        first--;
    }
    for (size_t i = first; i < gap->end_move; i++) {
        const dv_event *move = dv_z_move(timeline, i);
        retract.stages[retract.count++] = (dv_retract_stage){
            dv_move_make(move->from - move->to, move->speed_mm_s, move->accel_mm_s2),
            i + 1 < gap->end_move
                ? fmax(dv_z_move(timeline, i + 1)->start_s - move->start_s - move->duration_s, 0)
                : 0};
    }
    return retract;
}

static const dv_film *film_before(const dv_result *result, const dv_layer *layer) {
    return &result->stack->shapes[layer[-1].image].film;
}

static bool judge_layer(inquiry *work, dv_layer *layer, const dv_gap *gap) {
    const dv_result *result = work->result;
    const dv_retract retract = retract_before(&result->timeline, gap);
    if (retract.count == 0) {
        return true;
    }
    const dv_event *last = dv_z_move(&result->timeline, gap->end_move - 1);
    const double rest_s = gap->light_on_s - (last->start_s + last->duration_s);
    const double settling_s =
        dv_settling_time_s(dv_settings_viscosity_pa_s(result->settings), film_before(result, layer)->q_mm4,
                           result->settings->stage_z_stiffness_n_mm, gap->height_mm);
    double at_end = 0;
    if (settling_s > 0 && !excess_at_end(work, &retract, settling_s, &at_end)) {
        return false;
    }
    double excess = at_end > NEGLIGIBLE_EXCESS ? dv_excess_after_rest(at_end, rest_s, settling_s) : 0;
    // Edited G-code may switch the light on while the plate still comes down.
    if (rest_s < -1e-6 && !dv_retract_excess(&retract, fmax(settling_s, 1e-9), -rest_s, &excess)) {
        return false;
    }
    layer->gap_um = 1000 * gap->height_mm * (1 + excess);
    if (excess > MOST_EXCESS) {
        dv_offenders_add(&work->unsettled, layer->layer, excess);
        work->worst_rest_s = work->unsettled.worst_layer == layer->layer ? rest_s : work->worst_rest_s;
        work->needed_rest_s =
            fmax(work->needed_rest_s, dv_rest_needed_s(fmax(at_end, MOST_EXCESS), MOST_EXCESS, settling_s));
    }
    return true;
}

static bool report(const inquiry *work, const dv_gap *gaps, dv_error *error) {
    dv_result *result = work->result;
    const dv_layer *layer = &result->timeline.layers.items[work->unsettled.worst_layer - 1];
    const dv_film *film = film_before(result, layer);
    const double layer_um = 1000 * gaps[layer->layer - 1].height_mm;
    dv_finding finding = dv_offenders_finding(&work->unsettled, "unsettled", DV_WARNING,
                                              dv_grid_x_mm(&result->stack->grid, film->peak_column),
                                              dv_grid_y_mm(&result->stack->grid, film->peak_row));
    dv_finding_measure(&finding, layer->gap_um, dv_tidy((1 + MOST_EXCESS) * layer_um), "um");
    dv_finding_say(&finding, "Layer %d is lit ", layer->layer);
    if (work->worst_rest_s < -1e-6) {
        dv_finding_say(&finding, "%.3g s before the retract ends", -work->worst_rest_s);
    } else {
        dv_finding_say(&finding, "%.3g s after the retract", round(1e6 * fabs(work->worst_rest_s)) / 1e6);
    }
    dv_finding_say(
        &finding,
        ", while resin is still being squeezed out: on a rigid window the gap is %.0f um, not %.0f. "
        "Such layers may come out thick, with soft edges.",
        layer->gap_um, layer_um);
    if (work->worst_rest_s > -1e-6 && work->needed_rest_s < DOUBTFUL_REST_S &&
        result->settings->of[DV_KEY(stage, z_stiffness_n_mm)].assumed) {
        finding.severity = DV_NOTE;
    }
    const dv_key_id keys[] = {DV_KEY(stage, z_stiffness_n_mm), isnan(result->settings->resin_viscosity_pa_s)
                                                                   ? DV_KEY(vat, mfd_viscosity_pa_s)
                                                                   : DV_KEY(resin, viscosity_pa_s)};
    dv_finding_rests_on(&finding, result->settings, keys, DV_COUNT(keys), 1);
    dv_finding_advise(
        &finding,
        "Rest %g s or more before these exposures (process.rest_s), or make the solid areas smaller.",
        dv_round_up(fmax(work->needed_rest_s, 0.001)));
    return dv_remarks_add(&result->remarks, &finding, error);
}

bool dv_check_settling(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    if (!dv_settings_solve_flow(result->settings)) {
        return true;
    }
    inquiry work = {.result = result};
    dv_gap *gaps = dv_gaps_trace(&result->timeline, error);
    bool done = gaps != NULL;
    for (size_t i = 1; done && i < result->timeline.layers.count; i++) {
        dv_layer *layer = &result->timeline.layers.items[i];
        if (layer->area_mm2 > 0 && layer[-1].area_mm2 > 0 && gaps[i].height_mm >= DV_LEAST_GAP_MM) {
            done = judge_layer(&work, layer, &gaps[i]) ||
                   dv_fail(error, "layer %d: the settling of the gap could not be integrated", layer->layer);
        }
    }
    done = done && (work.unsettled.count == 0 || report(&work, gaps, error));
    free(gaps);
    return done;
}
