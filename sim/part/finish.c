#include "part/finish.h"

#include "job/job.h"
#include "plan/smoothing.h"

#include <gsl/gsl_fit.h>
#include <math.h>
#include <string.h>

enum { SAMPLES_A_LAYER = 200, MOST_SAMPLES = 6000, LEAST_POINTS = 8 };
enum { BEFORE, AFTER, STATES };

// Below this share of a layer, a face counts as having had no stairs.
static const double LEAST_ROUGHNESS_SHARE = 0.02;

// The pixels move a wall by up to this share of their size, which the planner does not foresee.
static const double WALL_PLAY_SHARE = 0.05;

// Of one side's faces, in one state.
typedef struct finish {
    double squares_mm2, errors_mm;
    int rough_points, points, misses;
    double allowed_mm, worst_mm;
    dv_point worst_place;
} finish;

typedef DV_ARRAY(float) samples;

// The solid's surface that is next to the design's, or NAN if the section holds none.
static double surface_mm(const dv_plane *section, const float *solid, int column, double design_mm,
                         bool faces_up) {
    const double step_mm = section->row_step.z_mm;
    int row = dv_clamp_int((int)((design_mm - section->origin.z_mm) / step_mm), 0, section->rows - 1);
    const float start = solid[row * section->columns + column];
    const int way = (start > 0) == faces_up ? 1 : -1;
    while (row >= 0 && row < section->rows && solid[row * section->columns + column] == start) {
        row += way;
    }
    return row >= 0 && row < section->rows ? section->origin.z_mm + (row - way / 2.0) * step_mm : NAN;
}

// `errors_mm` takes the predicted surface less the design's, in Z.
static bool measure(dv_part *part, const dv_transect *line, double reach_mm, double layer_mm, samples *solid,
                    double *errors_mm, dv_error *error) {
    double lowest_mm = INFINITY;
    double highest_mm = -INFINITY;
    for (int i = 0; i < DV_TRANSECT_POINTS; i++) {
        lowest_mm = fmin(lowest_mm, line->design_mm[i] - reach_mm);
        highest_mm = fmax(highest_mm, line->design_mm[i] + reach_mm);
    }
    lowest_mm = fmax(lowest_mm, -layer_mm);
    const int rows = (int)fmin(ceil((highest_mm - lowest_mm) / layer_mm * SAMPLES_A_LAYER), MOST_SAMPLES);
    const dv_plane section = {{line->start.x_mm, line->start.y_mm, lowest_mm},
                              line->step,
                              {0, 0, (highest_mm - lowest_mm) / rows},
                              DV_TRANSECT_POINTS,
                              rows};
    if (!dv_resize(solid, rows * DV_TRANSECT_POINTS, error) ||
        !dv_part_sample(part, DV_FIELD_SOLID, &section, solid->items, error)) {
        return false;
    }
    for (int i = 0; i < DV_TRANSECT_POINTS; i++) {
        errors_mm[i] =
            surface_mm(&section, solid->items, i, line->design_mm[i], line->faces_up) - line->design_mm[i];
    }
    return true;
}

// Roughness is the error's scatter about its straight line. An underside that has cured down to the plate
// has none to show.
static void add_errors(finish *sum, const dv_transect *line, const double *errors_mm, double layer_mm) {
    double places[DV_TRANSECT_POINTS];
    double free_mm[DV_TRANSECT_POINTS];
    size_t count = 0;
    for (int i = 0; i < DV_TRANSECT_POINTS; i++) {
        if (!isnan(errors_mm[i])) {
            sum->errors_mm += fabs(errors_mm[i]);
            sum->points++;
            sum->misses += fabs(errors_mm[i]) > sum->allowed_mm;
            if (fabs(errors_mm[i]) > sum->worst_mm) {
                sum->worst_mm = fabs(errors_mm[i]);
                sum->worst_place = (dv_point){line->start.x_mm + i * line->step.x_mm,
                                              line->start.y_mm + i * line->step.y_mm, line->design_mm[i]};
            }
            places[count] = i;
            free_mm[count] = errors_mm[i];
            count += line->faces_up || line->design_mm[i] + errors_mm[i] > layer_mm / 10;
        }
    }
    if (count >= LEAST_POINTS) {
        double fit[5];
        double squares_mm2 = 0;
        gsl_fit_linear(places, 1, free_mm, 1, count, fit, fit + 1, fit + 2, fit + 3, fit + 4, &squares_mm2);
        sum->squares_mm2 += squares_mm2;
        sum->rough_points += (int)count;
    }
}

static double mean_layer_mm(const dv_result *result) {
    return result->summary.job.height_mm / result->summary.job.layers;
}

static bool measure_faces(const dv_result *result, const struct dv_smoothing *smoothing, bool faces_up,
                          finish *sum, dv_error *error) {
    const dv_resin resin = result->lighting.resin;
    const double layer_mm = mean_layer_mm(result);
    // An underside sags at most by what endless layers cure.
    const double sag_mm = dv_cure_depth_um(resin, result->lighting.most_dose_mj_cm2 /
                                                      (1 - dv_cure_transmission(resin, 1000 * layer_mm))) /
                          1000;
    const double reach_mm = 2 * layer_mm + (faces_up ? result->settings->resin_capillary_height_mm : sag_mm);
    dv_part *part = dv_part_open(result, error);
    samples solid = {0};
    bool done = part != NULL;
    for (size_t i = 0; done && i < smoothing->transects.count; i++) {
        const dv_transect *line = &smoothing->transects.items[i];
        double errors_mm[DV_TRANSECT_POINTS];
        if (line->faces_up == faces_up &&
            (done = measure(part, line, reach_mm, layer_mm, &solid, errors_mm, error))) {
            add_errors(sum, line, errors_mm, layer_mm);
        }
    }
    dv_part_close(part);
    free(solid.items);
    return done;
}

static bool add_figure(dv_result *result, const char *group, const char *name, const char *label,
                       double value, const char *unit, dv_error *error) {
    char whole_name[64];
    snprintf(whole_name, sizeof whole_name, "%s.%s", group, name);
    return !isfinite(value) || dv_remarks_figure(&result->remarks, whole_name, label, value, unit, error);
}

// Stairs scale with the layers. Each thinner layer takes the same cycle, and an exposure of the same margin.
static bool add_thinner_layers(dv_result *result, const dv_result *plain, const char *group, double ratio,
                               dv_error *error) {
    const dv_times *time = &plain->summary.time;
    const double layer_mm = mean_layer_mm(plain);
    const double exposure_share = dv_cure_transmission(plain->lighting.resin, 1000 * layer_mm * (1 - ratio));
    const double total_s = (time->total_s - time->exposure_s * (1 - exposure_share)) / ratio;
    return add_figure(result, group, "thinner_layer_um", "Layers as smooth without it",
                      1000 * layer_mm * ratio, "um", error) &&
           add_figure(result, group, "thinner_extra_time_s", "Time that those would add, estimated",
                      total_s - time->total_s, "s", error);
}

static int count_findings(const dv_result *result, const char *kind) {
    int count = 0;
    for (size_t i = 0; i < result->remarks.findings.count; i++) {
        const dv_finding *finding = &result->remarks.findings.items[i];
        count += strcmp(finding->kind, kind) == 0 ? finding->count : 0;
    }
    return count;
}

// For the misses that the planner has not foreseen.
static bool check_tolerance(dv_result *result, const finish *sum, dv_error *error) {
    if (sum->misses <= DV_FORGIVEN_SHARE * sum->points || count_findings(result, "partly-smoothed") > 0) {
        return true;
    }
    const int level = dv_max_int(dv_lighting_level_at(&result->lighting, sum->worst_place.z_mm), 0);
    const int layer = result->lighting.levels.items[level].layer;
    dv_finding finding = dv_finding_make("partly-smoothed", DV_NOTE, layer, layer);
    finding.x_mm = sum->worst_place.x_mm;
    finding.y_mm = sum->worst_place.y_mm;
    dv_finding_measure(&finding, 1000 * sum->worst_mm, result->settings->process_shape_tolerance_um, "um");
    dv_finding_say(&finding,
                   "A slope is only partly smoothed: the predicted part strays %.0f um from the design. "
                   "That happens where a wall ends or bends, and on steps too narrow for the pixels.",
                   finding.value);
    dv_finding_advise(&finding, "Use smaller pixels, or accept the error.");
    return dv_remarks_add(&result->remarks, &finding, error);
}

// The islands of the unsmoothed part are the design's own.
static bool blame_islands(dv_result *result, dv_result *plain, dv_job *job, const dv_workers *workers,
                          dv_error *error) {
    const int islands = count_findings(result, "island");
    if (islands == 0) {
        return true;
    }
    dv_result_survey_layers(plain);
    if (!dv_result_cure(plain, job->cured, workers, error)) {
        return false;
    }
    const int own = count_findings(plain, "island");
    for (size_t i = 0; own < islands && i < result->remarks.findings.count; i++) {
        dv_finding *finding = &result->remarks.findings.items[i];
        if (strcmp(finding->kind, "island") == 0) {
            dv_finding_advise(finding,
                              " Or set process.gray_smoothing = off: unsmoothed, the part has %d island%s.",
                              own, own == 1 ? "" : "s");
        }
    }
    return true;
}

static bool rate_side(dv_result *result, const dv_result *plain, bool faces_up, dv_error *error) {
    const char *group = faces_up ? "meniscus" : "gray";
    const struct dv_smoothing *smoothing = result->smoothing;
    const dv_grid *grid = &result->stack->grid;
    finish sums[STATES] = {[AFTER].allowed_mm = result->settings->process_shape_tolerance_um / 1000 +
                                                WALL_PLAY_SHARE * fmax(grid->pixel_x_mm, grid->pixel_y_mm)};
    double roughness_um[STATES];
    double error_um[STATES];
    for (int state = 0; state < STATES; state++) {
        finish *sum = &sums[state];
        if (!measure_faces(state == BEFORE ? plain : result, smoothing, faces_up, sum, error)) {
            return false;
        }
        roughness_um[state] = sum->rough_points ? 1000 * sqrt(sum->squares_mm2 / sum->rough_points) : NAN;
        error_um[state] = sum->points ? 1000 * sum->errors_mm / sum->points : NAN;
    }
    // Gray masks take no longer to show, unless they change what a scan must cover.
    const double extra_s = faces_up || !result->settings->process_meniscus_smoothing
                               ? result->summary.time.total_s - plain->summary.time.total_s
                               : 0;
    const double least_um = LEAST_ROUGHNESS_SHARE * 1000 * mean_layer_mm(result);
    const bool gains = roughness_um[BEFORE] > least_um && roughness_um[AFTER] < roughness_um[BEFORE];
    return (!faces_up ||
            (check_tolerance(result, &sums[AFTER], error) &&
             add_figure(result, group, "steps", "Steps", (double)smoothing->steps.count, "", error))) &&
           add_figure(result, group, "roughness_before_um", "RMS roughness without", roughness_um[BEFORE],
                      "um", error) &&
           add_figure(result, group, "roughness_after_um", "RMS roughness with", roughness_um[AFTER], "um",
                      error) &&
           add_figure(result, group, "shape_error_before_um", "Mean shape error without", error_um[BEFORE],
                      "um", error) &&
           add_figure(result, group, "shape_error_after_um", "Mean shape error with", error_um[AFTER], "um",
                      error) &&
           add_figure(result, group, "extra_time_s", "Time that it adds", round(extra_s * 1e6) / 1e6 + 0.0,
                      "s", error) &&
           (!gains ||
            add_thinner_layers(result, plain, group,
                               fmax(roughness_um[AFTER], least_um / 4) / roughness_um[BEFORE], error));
}

bool dv_result_rate_finish(dv_result *result, dv_job *job, const dv_setup *setup, const dv_workers *workers,
                           dv_error *error) {
    const dv_settings *settings = result->settings;
    dv_setup *unsmoothed = dv_setup_copy(setup, error);
    dv_result *plain = unsmoothed ? dv_alloc(1, sizeof *plain, error) : NULL;
    const bool done =
        plain && dv_setup_set(unsmoothed, "process.gray_smoothing", "off", error) &&
        dv_setup_set(unsmoothed, "process.meniscus_smoothing", "off", error) &&
        dv_result_run(plain, job, unsmoothed, workers, error) && dv_result_derive(plain, error) &&
        (!settings->process_meniscus_smoothing || rate_side(result, plain, true, error)) &&
        (!settings->process_gray_smoothing ||
         (rate_side(result, plain, false, error) && blame_islands(result, plain, job, workers, error)));
    dv_result_free(plain);
    dv_setup_free(unsmoothed);
    return done;
}
