// make_shapes FOLDER writes each shape as FOLDER/NAME.stl.
#include "shapes.h"

#define ENTRY(name) void shape_##name(shape *out);
#include "shapes.inc"
#undef ENTRY

static bool write_shape(const char *folder, const char *name, void (*make)(shape *), dv_error *error) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.stl", folder, name);
    dv_output output;
    if (!dv_output_open(&output, path, error)) {
        return false;
    }
    shape out = {.stream = output.stream};
    fprintf(out.stream, "dryvat scenario shape, in mm: %-50.50s....", name);
    make(&out);
    fseek(out.stream, 80, SEEK_SET);
    for (int byte = 0; byte < 4; byte++) {
        fputc((int)(out.triangles >> 8 * byte & 0xFF), out.stream);
    }
    return dv_output_commit(&output, error);
}

int main(int argc, char **argv) {
    dv_error error = {"usage: make_shapes FOLDER"};
    bool done = argc == 2;
#define ENTRY(name) done = done && write_shape(argv[1], #name, shape_##name, &error);
#include "shapes.inc"
#undef ENTRY
    if (!done) {
        fprintf(stderr, "%s\n", error.message);
    }
    return done ? 0 : 2;
}
