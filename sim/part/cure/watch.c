#include "part/cure/watch.h"

void dv_crowd_add(dv_crowd *crowd, const dv_finding *finding, double weight) {
    crowd->first_layer =
        crowd->count ? dv_min_int(crowd->first_layer, finding->first_layer) : finding->first_layer;
    crowd->last_layer = dv_max_int(crowd->last_layer, finding->last_layer);
    int at = dv_min_int(crowd->count++, DV_MOST_LISTED);
    for (; at > 0 && weight > crowd->weights[at - 1]; at--) {
        if (at < DV_MOST_LISTED) {
            crowd->worst[at] = crowd->worst[at - 1];
            crowd->weights[at] = crowd->weights[at - 1];
        }
    }
    if (at < DV_MOST_LISTED) {
        crowd->worst[at] = *finding;
        crowd->weights[at] = weight;
    }
}

bool dv_crowd_report(const dv_crowd *crowd, dv_remarks *remarks, dv_error *error) {
    if (crowd->count <= (crowd->worst[0].severity == DV_NOTE ? 1 : DV_MOST_LISTED)) {
        return dv_append(&remarks->findings, crowd->worst, (size_t)crowd->count, error);
    }
    dv_finding all = crowd->worst[0];
    all.count = crowd->count;
    all.first_layer = crowd->first_layer;
    all.last_layer = crowd->last_layer;
    all.message[0] = '\0';
    dv_finding_say(&all, "%d places; the worst is at layer %d. %s", crowd->count, crowd->worst[0].place_layer,
                   crowd->worst[0].message);

    return dv_remarks_add(remarks, &all, error);
}

dv_finding dv_body_finding(const dv_watch *watch, const char *kind, dv_severity severity,
                           const dv_body *body) {
    const dv_level *levels = watch->lighting->levels.items;
    const int first = levels[body->first_level].layer;
    dv_finding finding =
        dv_finding_make(kind, severity, first, dv_max_int(levels[body->last_level].layer, first));
    finding.x_mm = dv_grid_x_mm(&watch->lighting->stack->grid, body->column + 0.5);
    finding.y_mm = dv_grid_y_mm(&watch->lighting->stack->grid, body->row + 0.5);
    return finding;
}

void dv_finding_rests_on_dose(dv_finding *finding, const dv_watch *watch, bool also_blur,
                              double miss_factor) {
    const dv_settings *settings = watch->lighting->settings;
    const bool rises = watch->layers[finding->place_layer - 1].z_mode == DV_Z_CONTINUOUS;
    const dv_key_id keys[] = {DV_KEY(resin, dp_um), DV_KEY(resin, ec_mj_cm2),
                              DV_KEY(projector, irradiance_mw_cm2),
                              rises ? DV_KEY(process, rise_speed_mm_s) : DV_KEY(process, exposure_s),
                              DV_KEY(projector, blur_sigma_um)};
    dv_finding_rests_on(finding, settings, keys, DV_COUNT(keys) - !also_blur, miss_factor);
}
