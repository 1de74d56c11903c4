#include "view/view.h"

#include "draw/place.h"

cli_status vz_view(const cli_arguments *arguments, dv_error *error) {
    dv_result *result =
        cli_require(arguments, "screenshot", error) ? dv_trace_read(arguments->operands[0], error) : NULL;
    dv_part *part = result ? dv_part_open(result, error) : NULL;
    cairo_surface_t *image = part ? vz_image_create(CAIRO_FORMAT_RGB24, 1600, 1000, error) : NULL;
    bool done = image != NULL;
    if (done) {
        vz_canvas canvas = vz_canvas_open(image, &VZ_DARK, 1.25);
        vz_fill(&canvas, (vz_rect){0, 0, 1280, 800}, VZ_DARK.panel);
        for (int show = 0; done && show < VZ_PRESSURE; show++) {
            const vz_sight sight = {.show = (vz_show)show, .layer = vz_layer_count(result) / 2};
            done = vz_sight_draw(&canvas, vz_cell((vz_rect){12, 12, 1256, 776}, 2, 2, show, 12), result, part,
                                 sight, error);
        }
        vz_canvas_close(&canvas);
    }
    done = done && vz_image_write(image, cli_text(arguments, "screenshot"), error);
    cairo_surface_destroy(image);
    dv_part_close(part);
    dv_result_free(result);
    return done ? CLI_DONE : CLI_BAD_INPUT;
}
