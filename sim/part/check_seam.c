// seam: images that should abut, and that miss or overlap where they really stood.
#include "part/excess.h"

#include <math.h>

typedef struct joint {
    double overlap_um; // negative for a gap
    bool between_strips;
    double edge; // the row or the column
} joint;

// By how much the image is larger than planned.
static double size_error(const dv_settings *settings) {
    return isnan(settings->projector_true_pixel_um)
               ? 0
               : settings->projector_true_pixel_um / settings->projector_pixel_um - 1;
}

// No overlap unless the two windows abut.
static joint joint_of(const dv_result *result, const dv_exposure *a, const dv_exposure *b) {
    const dv_grid *grid = &result->stack->grid;
    const double growth = size_error(result->settings);
    const dv_exposure *upper = a->window.row < b->window.row ? a : b;
    const dv_exposure *lower = upper == a ? b : a;
    if (upper->window.row + upper->window.rows == lower->window.row) {
        const double pitch_um = 500 * grid->pixel_y_mm * (a->window.rows + b->window.rows);
        return (joint){growth * pitch_um + lower->offset_y_um - upper->offset_y_um, true, lower->window.row};
    }
    const dv_exposure *left = a->window.column < b->window.column ? a : b;
    const dv_exposure *right = left == a ? b : a;
    if (a->window.row == b->window.row &&
        left->window.column + left->window.columns == right->window.column) {
        const double pitch_um = 500 * grid->pixel_x_mm * (a->window.columns + b->window.columns);
        return (joint){growth * pitch_um + left->offset_x_um - right->offset_x_um, false,
                       right->window.column};
    }
    return (joint){0};
}

static bool report(dv_result *result, const dv_excess *excess, dv_error *error) {
    const dv_settings *settings = result->settings;
    const dv_exposure *later = &result->timeline.exposures.items[excess->most_at];
    const joint worst = joint_of(result, later - 1, later);
    dv_finding finding = dv_excess_finding(excess, "seam", DV_WARNING, "um");
    dv_finding_place_at(&finding, result, later);
    if (worst.between_strips) {
        finding.y_mm = dv_grid_y_mm(&result->stack->grid, worst.edge);
    } else {
        finding.x_mm = dv_grid_x_mm(&result->stack->grid, worst.edge);
    }
    dv_finding_say(&finding, "Neighbouring %s %s by %.4g um, which %s.",
                   worst.between_strips ? "strips" : "images",
                   worst.overlap_um > 0 ? "overlap" : "miss each other", finding.value,
                   worst.overlap_um > 0 ? "doubles the dose there and shifts what crosses the seam"
                                        : "leaves a dark line through the part");
    if (size_error(settings) != 0 && settings->process_strategy != DV_STEP_REPEAT) {
        dv_finding_say(&finding, " Along the scan, overlapping frames smear each edge over %.3g um.",
                       fabs(size_error(settings)) * later->window.columns * settings->projector_pixel_um);
    }
    dv_finding_rests_on(&finding, settings, (dv_key_id[]){DV_KEY(projector, true_pixel_um)}, 1, 1);
    if (size_error(settings) != 0) {
        dv_finding_advise(&finding, "Plan with the real pixel size: set projector.pixel_um to %g.",
                          settings->projector_true_pixel_um);
    } else {
        dv_finding_advise(&finding, "Move the two %.4g um %s along %s.", finding.value,
                          worst.overlap_um > 0 ? "further apart" : "closer together",
                          worst.between_strips ? "Y" : "X");
    }
    return dv_remarks_add(&result->remarks, &finding, error);
}

bool dv_check_seam(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    const dv_exposure *exposures = result->timeline.exposures.items;
    dv_excess excess = {.limit = result->settings->projector_pixel_um};
    for (size_t i = 1; i < result->timeline.exposures.count; i++) {
        if (exposures[i].layer == exposures[i - 1].layer) {
            dv_excess_note(&excess, fabs(joint_of(result, &exposures[i - 1], &exposures[i]).overlap_um),
                           exposures[i].layer, i);
        }
    }
    return excess.count == 0 || report(result, &excess, error);
}
