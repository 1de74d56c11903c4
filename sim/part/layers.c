// What each layer's design and exposures say, without curing it.
#include "part/result.h"

#include <math.h>

static int frames_over(const dv_exposure *exposure, int column, int row) {
    const dv_window *window = &exposure->window;
    if (row < window->row || row >= window->row + window->rows) {
        return 0;
    }
    if (exposure->step_columns == 0) {
        return column >= window->column && column < window->column + window->columns ? exposure->frames : 0;
    }
    const double entered = (column + 0.5 - window->column - window->columns) / exposure->step_columns;
    const double left = (column + 0.5 - window->column) / exposure->step_columns;
    return (int)fmax(
        fmin(floor(fmax(entered, left)), exposure->frames - 1) - fmax(ceil(fmin(entered, left)), 0) + 1, 0);
}

// At the point that lies deepest in the layer's design.
static void add_exposure(const dv_result *result, const dv_exposure *exposure, dv_layer *layer,
                         double *dose_mj_cm2) {
    const dv_grid *grid = &result->stack->grid;
    const dv_shape *shape = &result->stack->shapes[layer->image];
    const int column =
        shape->lit_pixels > 0 ? (int)dv_grid_column(grid, shape->fill_x_mm) : grid->columns / 2;
    const int row = shape->lit_pixels > 0 ? (int)dv_grid_row(grid, shape->fill_y_mm) : grid->rows / 2;
    const double lit_s = exposure->duration_s * frames_over(exposure, column, row);
    layer->exposure_s += lit_s;
    *dose_mj_cm2 +=
        lit_s * exposure->light * result->settings->projector_irradiance_mw_cm2 * result->optics.mean_gain;
}

static void survey_design(const dv_result *result, dv_layer *layer) {
    static const dv_shape dark;
    const dv_shape shape = layer->image < 0 ? dark : result->stack->shapes[layer->image];
    layer->area_mm2 = shape.area_mm2;
    layer->lit_pixels = (double)shape.lit_pixels;
    layer->gray_sum = (double)shape.gray_sum;
    layer->regions = shape.regions;
    layer->fill_distance_mm = shape.fill_distance_mm;
    layer->peak_suction_kpa = layer->force_n = layer->safe_rise_speed_mm_s = layer->starved_area_mm2 =
        layer->gap_um = NAN;
}

void dv_result_survey_layers(dv_result *result) {
    dv_timeline *timeline = &result->timeline;
    for (size_t i = 0, next = 0; i < timeline->layers.count; i++) {
        dv_layer *layer = &timeline->layers.items[i];
        survey_design(result, layer);
        double dose_mj_cm2 = 0;
        for (; next < timeline->exposures.count && timeline->exposures.items[next].layer == layer->layer;
             next++) {
            if (!timeline->exposures.items[next].on_meniscus) {
                add_exposure(result, &timeline->exposures.items[next], layer, &dose_mj_cm2);
            }
        }
        layer->exposure_s = round(layer->exposure_s * 1e9) / 1e9;
        layer->cure_depth_um = dv_cure_depth_um(result->lighting.resin, dose_mj_cm2);
    }
    // Of several layers at one height, the largest counts.
    for (size_t i = 0; i < result->lighting.levels.count; i++) {
        const dv_level *level = &result->lighting.levels.items[i];
        double area_mm2 = 0;
        for (int j = 0; j < level->layer_count; j++) {
            dv_layer *layer =
                &timeline->layers.items[result->lighting.layers.items[level->first_layer + j].layer - 1];
            layer->thickness_mm = level->thickness_mm;
            area_mm2 = fmax(area_mm2, layer->area_mm2);
        }
        result->summary.designed_ml += area_mm2 * level->thickness_mm / 1000;
    }
}
