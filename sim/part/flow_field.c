// phi is solved anew from the layer's image, and scaled by what the timeline says of its gap. A trace holds
// both.
#include "part/flow_field.h"

#include "layer/film.h"
#include "part/gaps.h"
#include "part/part.h"
#include "plan/refill.h"

#include <math.h>
#include <string.h>

struct dv_flow_probe {
    dv_gap *gaps;
    dv_spans set;
    dv_regions regions;
    dv_patch patch;
    DV_ARRAY(float) phi_mm2;
    int held; // the store id of the image that phi is of, plus one
};

void dv_flow_probe_free(dv_flow_probe *probe) {
    if (probe) {
        free(probe->gaps);
        dv_spans_free(&probe->set);
        dv_regions_free(&probe->regions);
        dv_patch_free(&probe->patch);
        free(probe->phi_mm2.items);
        free(probe);
    }
}

static bool sample_phi(dv_part *part, int image, const dv_places *places, dv_error *error) {
    dv_flow_probe *probe = part->flow;
    const dv_grid *grid = &part->result->stack->grid;
    const dv_shape *shape = &part->result->stack->shapes[image];
    const size_t count = (size_t)places->count * (size_t)places->lines;
    if (probe->held == shape->store_id + 1) {
        return true;
    }
    const dv_mask *mask = dv_light_probe_mask(&part->light, image, error);
    dv_outline outline = {.set = &probe->set, .regions = &probe->regions, .grid = grid};
    if (!mask || !dv_resize(&probe->phi_mm2, count, error) ||
        !dv_spans_from_mask(&probe->set, mask, dv_outline_gray(shape), error) ||
        !dv_regions_label(&probe->regions, &probe->set, DV_TOUCH_CORNERS, error) ||
        !dv_fill_distance(&probe->set, grid->pixel_x_mm, grid->pixel_y_mm, &outline.fill, error)) {
        return false;
    }
    memset(probe->phi_mm2.items, 0, count * sizeof *probe->phi_mm2.items);
    probe->held = shape->store_id + 1;
    return dv_film_sample(&probe->patch, &outline, places, probe->phi_mm2.items, error);
}

static bool add_layer(dv_part *part, dv_field field, const dv_layer *layer, const dv_places *places,
                      float *values, dv_error *error) {
    const dv_settings *settings = part->result->settings;
    const dv_gap *gap = &part->flow->gaps[layer->layer - 1];
    const bool is_pressure = field == DV_FIELD_PRESSURE;
    if (layer->image < 0 || !((is_pressure ? layer->peak_suction_kpa : layer->starved_area_mm2) > 0)) {
        return true;
    }
    if (!sample_phi(part, layer->image, places, error)) {
        return false;
    }
    const double kpa_per_mm2 =
        dv_film_suction_kpa(1, dv_settings_viscosity_pa_s(settings), gap->opening_mm_s, gap->height_mm);
    const double starving_mm2 = dv_starving_phi_mm2(dv_settings_mfd_mm(settings, gap->opening_mm_s));
    for (size_t i = 0; i < part->flow->phi_mm2.count; i++) {
        const double phi_mm2 = part->flow->phi_mm2.items[i];
        values[i] =
            fmaxf(values[i], is_pressure ? (float)(kpa_per_mm2 * phi_mm2) : (float)(phi_mm2 > starving_mm2));
    }
    return true;
}

bool dv_flow_sample(dv_part *part, dv_field field, const dv_plane *plane, float *values, dv_error *error) {
    const dv_result *result = part->result;
    const dv_lighting *lighting = &result->lighting;
    if ((!part->flow && !(part->flow = dv_alloc(1, sizeof *part->flow, error))) ||
        (!part->flow->gaps && !(part->flow->gaps = dv_gaps_trace(&result->timeline, error)))) {
        return false;
    }
    const dv_grid *grid = &result->stack->grid;
    // A layer is one batch of lines. A section is one line, again at each height.
    const dv_places places = {
        {dv_grid_column(grid, plane->origin.x_mm), dv_grid_row(grid, plane->origin.y_mm)},
        {plane->column_step.x_mm / grid->pixel_x_mm, -plane->column_step.y_mm / grid->pixel_y_mm},
        {plane->row_step.x_mm / grid->pixel_x_mm, -plane->row_step.y_mm / grid->pixel_y_mm},
        plane->columns,
        plane->row_step.z_mm == 0 ? plane->rows : 1};
    part->flow->held = 0;
    bool done = true;
    for (int row = 0; done && row < plane->rows; row += places.lines) {
        const int index = dv_lighting_level_at(lighting, plane->origin.z_mm + row * plane->row_step.z_mm);
        for (int i = 0; done && index >= 0 && i < lighting->levels.items[index].layer_count; i++) {
            const int layer = lighting->layers.items[lighting->levels.items[index].first_layer + i].layer;
            done = add_layer(part, field, &result->timeline.layers.items[layer - 1], &places,
                             values + (size_t)row * (size_t)plane->columns, error);
        }
    }
    return done;
}
