#include "part/result.h"

#include "plan/smoothing.h"

#include <math.h>
#include <string.h>

bool dv_result_derive(dv_result *result, dv_error *error) {
    return dv_timeline_index(&result->timeline, error) &&
           dv_lighting_make(&result->lighting, &result->timeline, result->stack, &result->optics,
                            result->settings, error) &&
           dv_fillets_derive(result, error);
}

static int compare_findings(const void *a, const void *b) {
    const dv_finding *left = a;
    const dv_finding *right = b;
    if (left->severity != right->severity) {
        return (int)right->severity - (int)left->severity;
    }
    if (left->first_layer != right->first_layer) {
        return left->first_layer - right->first_layer;
    }
    const int by_kind = strcmp(left->kind, right->kind);
    const int by_x = (left->x_mm > right->x_mm) - (left->x_mm < right->x_mm);
    const int by_y = (left->y_mm > right->y_mm) - (left->y_mm < right->y_mm);
    return by_kind ? by_kind : by_x ? by_x : by_y ? by_y : strcmp(left->message, right->message);
}

void dv_result_tally(dv_result *result) {
    dv_finding *findings = result->remarks.findings.items;
    const size_t count = result->remarks.findings.count;
    if (count > 0) {
        qsort(findings, count, sizeof *findings, compare_findings);
    }
    for (size_t i = 0; i < count; i++) {
        result->summary.errors += findings[i].severity == DV_ERROR;
        result->summary.warnings += findings[i].severity == DV_WARNING;
        result->summary.notes += findings[i].severity == DV_NOTE;
    }
}

void dv_result_free(dv_result *result) {
    if (result) {
        dv_smoothing_free(result->smoothing);
        dv_fillets_free(result->fillets);
        dv_lighting_free(&result->lighting);
        dv_remarks_free(&result->remarks);
        dv_timeline_free(&result->timeline);
        dv_stack_release(result->stack);
        dv_optics_free(&result->optics);
        dv_settings_free(result->settings);
        free(result);
    }
}

const dv_summary *dv_result_summary(const dv_result *result) {
    return &result->summary;
}

const dv_settings *dv_result_settings(const dv_result *result) {
    return result->settings;
}

const dv_grid *dv_result_grid(const dv_result *result) {
    return &result->stack->grid;
}

const dv_layer *dv_result_layers(const dv_result *result, size_t *count) {
    *count = result->timeline.layers.count;
    return result->timeline.layers.items;
}

const dv_finding *dv_result_findings(const dv_result *result, size_t *count) {
    *count = result->remarks.findings.count;
    return result->remarks.findings.items;
}

const dv_figure *dv_result_figures(const dv_result *result, size_t *count) {
    *count = result->remarks.figures.count;
    return result->remarks.figures.items;
}

const dv_event *dv_result_events(const dv_result *result, size_t *count) {
    *count = result->timeline.events.count;
    return result->timeline.events.items;
}

const dv_exposure *dv_result_exposures(const dv_result *result, size_t *count) {
    *count = result->timeline.exposures.count;
    return result->timeline.exposures.items;
}

dv_machine_state dv_result_state(const dv_result *result, double time_s) {
    return dv_timeline_state(&result->timeline, time_s);
}
