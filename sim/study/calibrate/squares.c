// The masks to project for a light map: one white square in the middle of each cell.
#include "base/file.h"
#include "base/limits.h"
#include "layer/png.h"
#include "study/calibrate/calibration.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_SQUARES = 10000 };

typedef struct square {
    int image_columns, image_rows;
    int left, top, side;
} square;

static void paint_row(const void *context, int row, uint8_t *pixels) {
    const square *lit = context;
    memset(pixels, 0, (size_t)lit->image_columns);
    if (row >= lit->top && row < lit->top + lit->side) {
        memset(pixels + lit->left, 255, (size_t)lit->side);
    }
}

static bool write_square(const square *lit, const char *folder, const char *name, dv_error *error) {
    char *path = dv_string_format(error, "%s/%s", folder, name);
    dv_bytes png = {0};
    dv_output output;
    bool done = path && dv_png_encode(&png, lit->image_columns, lit->image_rows, 1, paint_row, lit, error) &&
                dv_output_open(&output, path, error);
    if (done) {
        fwrite(png.items, 1, png.count, output.stream);
        done = dv_output_commit(&output, error);
    }
    free(png.items);
    free(path);
    return done;
}

static bool write_squares(const dv_settings *settings, dv_squares grid, square lit, const char *folder,
                          FILE *list, dv_error *error) {
    const double pixel_x_mm = dv_settings_get(settings, "projector.pixel_um").number / 1000;
    const double own_y_mm = dv_settings_get(settings, "projector.pixel_y_um").number / 1000;
    const double pixel_y_mm = own_y_mm > 0 ? own_y_mm : pixel_x_mm;
    fputs("image,column,row,x_mm,y_mm,reading\n", list);
    bool done = true;
    for (int i = 0; done && i < grid.columns * grid.rows; i++) {
        const int column = i % grid.columns;
        const int row = i / grid.columns;
        char name[32];
        snprintf(name, sizeof name, "square_%04d.png", i + 1);
        lit.left = (int)lround((column + 0.5) * lit.image_columns / grid.columns - lit.side / 2.0);
        lit.top = (int)lround((row + 0.5) * lit.image_rows / grid.rows - lit.side / 2.0);
        fprintf(list, "%s,%d,%d,%s,%s,\n", name, column + 1, row + 1,
                dv_format_fitted((lit.left + lit.side / 2.0) * pixel_x_mm).text,
                dv_format_fitted((lit.image_rows - lit.top - lit.side / 2.0) * pixel_y_mm).text);
        done = write_square(&lit, folder, name, error);
    }
    return done;
}

static bool lay_out(const dv_settings *settings, dv_squares grid, square *lit, dv_error *error) {
    const double columns = dv_settings_get(settings, "projector.columns").number;
    const double rows = dv_settings_get(settings, "projector.rows").number;
    if (!(columns >= 1 && rows >= 1)) {
        return dv_fail(error,
                       "the squares need the projector's size: name a printer, or set projector.columns "
                       "and projector.rows");
    }
    if (columns * rows > DV_MAX_LAYER_PIXELS) {
        return dv_fail(error, "the projector is past the limit of %lld pixels", DV_MAX_LAYER_PIXELS);
    }
    if (grid.columns < 1 || grid.rows < 1 || (double)grid.columns * grid.rows > MOST_SQUARES) {
        return dv_fail(error, "a grid of %d x %d is not from 1 to %d squares", grid.columns, grid.rows,
                       MOST_SQUARES);
    }
    const int room = (int)fmin(columns / grid.columns, rows / grid.rows);
    *lit = (square){(int)columns, (int)rows, 0, 0, grid.side_px > 0 ? grid.side_px : room};
    return (room >= 1 && lit->side <= room) ||
           dv_fail(error, "a grid of %d x %d has room for squares of %d pixels, and no more", grid.columns,
                   grid.rows, room);
}

bool dv_calibrate_squares(dv_calibration *calibration, const dv_settings *settings, dv_squares squares,
                          const char *folder, dv_error *error) {
    square lit;
    if (!lay_out(settings, squares, &lit, error)) {
        return false;
    }
    if (mkdir(folder, 0777) != 0 && !dv_is_folder(folder)) {
        return dv_fail(error, "%s: cannot make the folder: %s", folder, strerror(errno));
    }
    char *path = dv_string_format(error, "%s/readings.csv", folder);
    dv_output list;
    const bool done =
        path &&
        (access(path, F_OK) != 0 ||
         dv_fail(error, "%s is there already, and may hold readings; choose another folder", path)) &&
        dv_output_open(&list, path, error) &&
        dv_output_finish(&list, write_squares(settings, squares, lit, folder, list.stream, error), error) &&
        dv_calibration_add(calibration, "squares", squares.columns * squares.rows, NAN, error) &&
        dv_calibration_add(calibration, "side_px", lit.side, NAN, error);
    if (done) {
        dv_calibration_note(calibration,
                            "Project each square, put the meter's reading into %s, and give that "
                            "file to dryvat calibrate light-map.",
                            path);
    }
    free(path);
    return done;
}
