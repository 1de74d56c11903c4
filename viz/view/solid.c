#include "view/solid.h"

static const double VOXELS = 2.5e6;

static cairo_surface_t *make_outline(const dv_volume *voxels, dv_error *error) {
    cairo_surface_t *image = vz_image_create(CAIRO_FORMAT_ARGB32, voxels->columns, voxels->slices, error);
    const unsigned char *share = voxels->solid;
    for (int z = 0; image && z < voxels->slices; z++) {
        uint32_t *pixels = vz_image_row(image, z);
        for (int y = 0; y < voxels->rows; y++) {
            for (int x = 0; x < voxels->columns; x++, share++) {
                pixels[x] = *share > pixels[x] >> 24 ? (uint32_t)*share << 24 : pixels[x];
            }
        }
    }
    if (image) {
        cairo_surface_mark_dirty(image);
    }
    return image;
}

static bool make_volume(void *context, dv_error *error) {
    vz_solid *solid = context;
    const dv_run_options run = vz_task_options(&solid->task, solid->threads);
    const dv_volume_options options = {.voxels = VOXELS, .samples = 2};
    dv_volume *voxels = dv_result_volume(solid->result, &options, &run, error);
    if (!voxels) {
        return false;
    }
    const double step_mm = voxels->step_mm;
    solid->volume =
        (vz_volume){.origin = voxels->corner,
                    .size_mm = {voxels->columns * step_mm, voxels->rows * step_mm, voxels->slices * step_mm},
                    .step_mm = step_mm,
                    .has_starved = voxels->starved != NULL,
                    .outline = make_outline(voxels, error)};
    const bool done = solid->volume.outline && vz_surface_make(&solid->volume.surface, voxels, error);
    dv_volume_free(voxels);
    return done;
}

const vz_volume *vz_solid_volume(vz_solid *solid, const dv_result *result, int threads) {
    if (!solid->result) {
        solid->result = result;
        solid->threads = threads;
        vz_task_start(&solid->task, make_volume, solid);
    }
    if (vz_task_collect(&solid->task)) {
        solid->failed = !solid->task.succeeded;
    }
    return solid->task.busy || solid->failed ? NULL : &solid->volume;
}

void vz_solid_reset(vz_solid *solid) {
    vz_task_abandon(&solid->task);
    vz_surface_free(&solid->volume.surface);
    cairo_surface_destroy(solid->volume.outline);
    cairo_surface_destroy(solid->image);
    solid->volume = (vz_volume){0};
    solid->image = NULL;
    solid->result = NULL;
    solid->failed = false;
}

void vz_volume_paint_outline(const vz_volume *volume, const vz_canvas *canvas, vz_rect rect, bool z_is_up,
                             vz_colour colour) {
    if (rect.width > 0.01 && rect.height > 0.01) {
        cairo_save(canvas->cairo);
        cairo_translate(canvas->cairo, rect.x, z_is_up ? vz_bottom(rect) : rect.y);
        cairo_scale(canvas->cairo, rect.width / cairo_image_surface_get_width(volume->outline),
                    (z_is_up ? -1 : 1) * rect.height / cairo_image_surface_get_height(volume->outline));
        cairo_pattern_t *pattern = cairo_pattern_create_for_surface(volume->outline);
        cairo_pattern_set_filter(pattern, CAIRO_FILTER_BILINEAR);
        vz_use(canvas, colour, 1);
        cairo_mask(canvas->cairo, pattern);
        cairo_pattern_destroy(pattern);
        cairo_restore(canvas->cairo);
    }
}
