// seam: images that should abut or coincide, and that miss or overlap where they really stood.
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

// The frames of a scan that are of the wrong size each put an edge in another place.
static double smear_um(const dv_settings *settings, const dv_exposure *frame) {
    const bool scans =
        settings->process_strategy == DV_MOVING_LIGHT || settings->process_strategy == DV_HOPPING_LIGHT;
    return scans ? fabs(size_error(settings)) * frame->window.columns * settings->projector_pixel_um : 0;
}

static void describe_joint(dv_finding *finding, const dv_result *result, const dv_exposure *later) {
    const joint worst = joint_of(result, later - 1, later);
    if (worst.between_strips) {
        finding->y_mm = dv_grid_y_mm(&result->stack->grid, worst.edge);
    } else {
        finding->x_mm = dv_grid_x_mm(&result->stack->grid, worst.edge);
    }
    dv_finding_say(finding, "Neighbouring %s %s by %.4g um, which %s.",
                   worst.between_strips ? "strips" : "images",
                   worst.overlap_um > 0 ? "overlap" : "miss each other", finding->value,
                   worst.overlap_um > 0 ? "doubles the dose there and shifts what crosses the seam"
                                        : "leaves a dark line through the part");
    if (size_error(result->settings) == 0) {
        dv_finding_advise(finding, "Move the two %.4g um %s along %s.", finding->value,
                          worst.overlap_um > 0 ? "further apart" : "closer together",
                          worst.between_strips ? "Y" : "X");
    }
}

static bool report(dv_result *result, const dv_excess *excess, bool of_joint, dv_error *error) {
    const dv_settings *settings = result->settings;
    const dv_exposure *worst = &result->timeline.exposures.items[excess->most_at];
    dv_finding finding = dv_excess_finding(excess, "seam", DV_WARNING, "um");
    dv_finding_place_at(&finding, result, worst);
    if (of_joint) {
        describe_joint(&finding, result, worst);
    } else {
        finding.count = 1;
    }
    if (smear_um(settings, worst) > 0) {
        dv_finding_say(&finding, "%sAlong the scan, overlapping frames smear each edge over %.3g um.",
                       of_joint ? " " : "", smear_um(settings, worst));
    }
    dv_finding_rests_on(&finding, settings, (dv_key_id[]){DV_KEY(projector, true_pixel_um)}, 1, 1);
    if (size_error(settings) != 0) {
        dv_finding_advise(&finding, "Plan with the real pixel size: set projector.pixel_um to %g.",
                          settings->projector_true_pixel_um);
    }
    return dv_remarks_add(&result->remarks, &finding, error);
}

bool dv_check_seam(dv_result *result, const dv_workers *workers, dv_error *error) {
    (void)workers;
    const dv_exposure *exposures = result->timeline.exposures.items;
    dv_excess joints = {.limit = result->settings->projector_pixel_um};
    dv_excess smears = joints;
    for (size_t i = 0; i < result->timeline.exposures.count; i++) {
        dv_excess_note(&smears, smear_um(result->settings, &exposures[i]), exposures[i].layer, i);
        if (i > 0 && exposures[i].layer == exposures[i - 1].layer) {
            dv_excess_note(&joints, fabs(joint_of(result, &exposures[i - 1], &exposures[i]).overlap_um),
                           exposures[i].layer, i);
        }
    }
    return joints.count > 0 ? report(result, &joints, true, error)
                            : smears.count == 0 || report(result, &smears, false, error);
}
