// A machine job's manifest: its version, its grid, and what only the planner knew.
#include "job/machine_job.h"
#include "machine_job/parts.h"

#include <jansson.h>
#include <math.h>
#include <string.h>

static json_t *number(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

// Replaying says again what the optics do, so that is left out.
static json_t *list_findings(const dv_remarks *remarks, const dv_remarks *of_optics) {
    json_t *list = json_array();
    for (size_t i = 0; i < remarks->findings.count; i++) {
        const dv_finding *item = &remarks->findings.items[i];
        bool repeats = false;
        for (size_t j = 0; j < of_optics->findings.count; j++) {
            repeats |= strcmp(of_optics->findings.items[j].kind, item->kind) == 0;
        }
        if (!repeats) {
            json_array_append_new(list,
                                  json_pack("{ss si si si si si si so so so so ss ss ss}", "kind", item->kind,
                                            "severity", (int)item->severity, "softened", item->softened,
                                            "first_layer", item->first_layer, "last_layer", item->last_layer,
                                            "place_layer", item->place_layer, "count", item->count, "x_mm",
                                            number(item->x_mm), "y_mm", number(item->y_mm), "value",
                                            number(item->value), "limit", number(item->limit), "unit",
                                            item->unit, "message", item->message, "fix", item->fix));
        }
    }
    return list;
}

static json_t *list_figures(const dv_remarks *remarks, const dv_remarks *of_optics) {
    json_t *list = json_array();
    for (size_t i = 0; i < remarks->figures.count; i++) {
        const dv_figure *item = &remarks->figures.items[i];
        bool repeats = false;
        for (size_t j = 0; j < of_optics->figures.count; j++) {
            repeats |= strcmp(of_optics->figures.items[j].name, item->name) == 0;
        }
        if (!repeats) {
            json_array_append_new(list, json_pack("{ss ss so ss}", "name", item->name, "label", item->label,
                                                  "value", number(item->value), "unit", item->unit));
        }
    }
    return list;
}

bool dv_bundle_manifest(dv_bundle *bundle, const dv_plan *plan, const dv_settings *stated, dv_error *error) {
    const dv_grid *grid = &plan->stack->grid;
    dv_remarks of_optics = {0};
    bool done = dv_optics_report(&plan->optics, plan->settings, &of_optics, error);
    json_t *manifest = json_pack(
        "{ss si ss si si sf sf sf sf sf so so so}", "format", DV_MACHINE_JOB_FORMAT, "version",
        DV_MACHINE_JOB_VERSION, "planned_from", plan->info.name, "columns", grid->columns, "rows", grid->rows,
        "pixel_x_mm", grid->pixel_x_mm, "pixel_y_mm", grid->pixel_y_mm, "left_mm", grid->left_mm, "bottom_mm",
        grid->bottom_mm, "exposure_factor", plan->optics.exposure_factor, "derived_ec_mj_cm2",
        number(isnan(stated->resin_ec_mj_cm2) ? plan->settings->resin_ec_mj_cm2 : NAN), "findings",
        list_findings(&plan->remarks, &of_optics), "figures", list_figures(&plan->remarks, &of_optics));
    done = done && (json_dumpf(manifest, bundle->spool.stream, JSON_INDENT(2)) == 0 ||
                    dv_fail(error, "%s: cannot write its manifest", bundle->output.path));
    fputc('\n', bundle->spool.stream);
    json_decref(manifest);
    dv_remarks_free(&of_optics);
    return done && dv_bundle_end_entry(bundle, DV_MACHINE_JOB_MANIFEST, error);
}
