#include "support/sliced.h"

uint8_t paint_pattern(int layer, int column, int row, const void *context) {
    (void)context;
    if (row < 2 || row > 20 + layer % 2) {
        return 0;
    }
    // A ramp in small steps, a block that runs across row ends, and scattered grays.
    return (uint8_t)(row < 4      ? 3 * column + layer
                     : row < 12   ? 255
                     : column < 9 ? 0
                                  : (column / 3 * 37 + row * layer) % 256);
}

sliced small_sliced(int version) {
    return (sliced){
        .version = version,
        .layers = 3,
        .columns = 40,
        .rows = 24,
        .bottom_layers = 1,
        .pixel_x_um = 50,
        .pixel_y_um = 50,
        .layer_mm = 0.05,
        .normal = {.exposure_s = 2, .light = 255, .lift1_mm = 5, .lift1_speed = 60, .retract1_speed = 150},
        .bottom = {.exposure_s = 20, .light = 255, .lift1_mm = 6, .lift1_speed = 30, .retract1_speed = 150},
        .paint = paint_pattern};
}

typedef struct writer {
    const sliced *job;
    dv_bytes bytes;
    bool big_endian;
} writer;

static void put(writer *out, size_t at, uint32_t value, size_t size) {
    if (out->bytes.count < at + size) {
        const size_t old_count = out->bytes.count;
        assert_done(dv_resize(&out->bytes, at + size, &failure));
        memset(out->bytes.items + old_count, 0, at + size - old_count);
    }
    for (size_t i = 0; i < size; i++) {
        out->bytes.items[at + (out->big_endian ? size - 1 - i : i)] = (uint8_t)(value >> 8 * i);
    }
}

static void add_byte(writer *out, int value) {
    put(out, out->bytes.count, (uint32_t)value, 1);
}

static void put_text(writer *out, size_t at, const char *text, size_t size) {
    for (size_t i = 0; i < size; i++) {
        put(out, at + i, (uint8_t)text[i], 1);
    }
}

// Four bytes each, as whole or as single-precision numbers.
#define WHOLES(out, at, ...)                                                                                 \
    put_all(out, at, false, (double[]){__VA_ARGS__}, DV_COUNT(((double[]){__VA_ARGS__})))
#define FLOATS(out, at, ...)                                                                                 \
    put_all(out, at, true, (double[]){__VA_ARGS__}, DV_COUNT(((double[]){__VA_ARGS__})))
static void put_all(writer *out, size_t at, bool as_floats, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const float single = (float)values[i];
        uint32_t bits = 0;
        memcpy(&bits, &single, sizeof bits);
        put(out, at + 4 * i, as_floats ? bits : (uint32_t)values[i], 4);
    }
}

static void save(writer *out, const char *path) {
    write_bytes(path, out->bytes.items, out->bytes.count);
    free(out->bytes.items);
}

static const sliced_cycle *cycle_of(const sliced *job, int index) {
    return job->own ? &job->own[index] : index < job->bottom_layers ? &job->bottom : &job->normal;
}

static double z_of(const sliced *job, int index) {
    return index < 0 ? 0 : job->z_mm ? job->z_mm[index] : (index + 1) * job->layer_mm;
}

// The runs of an image, with each gray turned into (gray + add) / divide.
typedef struct runs {
    const sliced *job;
    int index, add, divide, next;
    int level, length;
} runs;

static int level_at(const runs *image, int at) {
    const sliced *job = image->job;
    return (job->paint(image->index + 1, at % job->columns, at / job->columns, job->context) + image->add) /
           image->divide;
}

static bool next_run(runs *image, int longest) {
    const int end = image->job->columns * image->job->rows - image->job->missing_pixels;
    image->level = image->next < end ? level_at(image, image->next) : 0;
    for (image->length = 0;
         image->next < end && image->length < longest && level_at(image, image->next) == image->level;
         image->next++) {
        image->length++;
    }
    return image->length > 0;
}

// Plane p lights the grays from (p + 1) * 256 / planes - 1 up.
static void add_plane(writer *out, int index, int plane) {
    for (runs image = {out->job, index, 257 - (plane + 1) * 256 / out->job->planes, 256, 0, 0, 0};
         next_run(&image, 125);) {
        add_byte(out, image.level << 7 | image.length);
    }
}

static void add_ctb_image(writer *out, int index) {
    const size_t start = out->bytes.count;
    for (runs image = {out->job, index, 0, 2, 0, 0, 0}; next_run(&image, INT32_MAX);) {
        add_byte(out, image.level | (image.length > 1) << 7);
        const int more = (image.length >= 1 << 7) + (image.length >= 1 << 14) + (image.length >= 1 << 21);
        for (int i = more; image.length > 1 && i >= 0; i--) {
            add_byte(out, image.length >> 8 * i | (i == more ? 0xFF00 >> more : 0));
        }
    }
    const uint32_t step = out->job->seed * 0x2D83CDAC + 0xD8A83423;
    for (uint32_t k = 0; out->job->seed && start + k < out->bytes.count; k++) {
        out->bytes.items[start + k] ^=
            (uint8_t)(((uint32_t)index * 0x1E1530CD + 0xEC3D47CD + k / 4) * step >> 8 * (k % 4));
    }
}

enum { PARAMETERS = 112, SLICER = 172, V4 = 248, TABLE = 332 };

static void add_chitu_layer(writer *out, int index, int plane) {
    const sliced *job = out->job;
    const sliced_cycle *cycle = cycle_of(job, index);
    const size_t extra = out->bytes.count;
    const bool has_extra = !job->planes && job->version >= 3;
    if (has_extra) {
        FLOATS(out, extra + 40, cycle->lift1_mm + cycle->lift2_mm, cycle->lift1_speed, cycle->lift2_mm,
               cycle->lift2_speed, cycle->retract1_speed, cycle->retract2_mm, cycle->retract2_speed,
               cycle->rest_before_lift_s, cycle->rest_after_lift_s, cycle->rest_s, cycle->light);
    }
    const size_t data = out->bytes.count;
    if (job->planes) {
        add_plane(out, index, plane);
    } else {
        add_ctb_image(out, index);
    }
    const size_t entry = TABLE + 36 * (size_t)(plane * job->layers + index);
    FLOATS(out, entry, z_of(job, index), cycle->exposure_s, cycle->light_off_s);
    WHOLES(out, entry + 12, (double)data, (double)(out->bytes.count - data), 0, has_extra ? 84 : 0);
    if (has_extra) {
        memcpy(out->bytes.items + extra, out->bytes.items + entry, 36);
        WHOLES(out, extra + 36, (double)(out->bytes.count - extra));
    }
}

void write_chitu(const char *path, const sliced *job) {
    writer out = {.job = job};
    const sliced_cycle *normal = &job->normal;
    const sliced_cycle *bottom = &job->bottom;
    const int planes = dv_max_int(job->planes, 1);
    WHOLES(&out, 0, job->planes ? 0x12FD0019 : job->version < 4 ? 0x12FD0086 : 0x12FD0106, job->version);
    FLOATS(&out, 8, job->columns * job->pixel_x_um / 1000, job->rows * job->pixel_y_um / 1000, 150);
    FLOATS(&out, 28, z_of(job, job->layers - 1), job->layer_mm, normal->exposure_s, bottom->exposure_s,
           normal->light_off_s);
    WHOLES(&out, 48, job->bottom_layers, job->columns, job->rows, 0, TABLE, job->layers, 0, 0, 1);
    if (job->version >= 2) {
        WHOLES(&out, 76, SLICED_TIME_S, 1, PARAMETERS, 60, planes, normal->light + 65536 * bottom->light,
               job->seed, SLICER, 76);
        FLOATS(&out, PARAMETERS, bottom->lift1_mm + bottom->lift2_mm, bottom->lift1_speed,
               normal->lift1_mm + normal->lift2_mm, normal->lift1_speed, normal->retract1_speed, 0.25, 0, 0,
               bottom->light_off_s, normal->light_off_s);
        put(&out, SLICER + 39, job->own ? 16 * (uint32_t)job->version : 0, 1);
    }
    if (job->version >= 4) {
        FLOATS(&out, SLICER, bottom->lift2_mm, bottom->lift2_speed, normal->lift2_mm, normal->lift2_speed,
               normal->retract2_mm, normal->retract2_speed);
        WHOLES(&out, SLICER + 64, V4);
        FLOATS(&out, V4, bottom->retract1_speed, bottom->retract2_speed);
        FLOATS(&out, V4 + 24, normal->rest_s, normal->rest_after_lift_s, normal->rest_before_lift_s,
               bottom->retract2_mm);
    }
    put(&out, TABLE + 36 * (size_t)(planes * job->layers) - 1, 0, 1);
    for (int i = 0; i < planes * job->layers; i++) {
        add_chitu_layer(&out, i % job->layers, i / job->layers);
    }
    save(&out, path);
}

static void add_goo_image(writer *out, int index) {
    const int full = out->job->sixteen_grays ? 15 : 255;
    add_byte(out, 0x55);
    const size_t start = out->bytes.count;
    int previous = 0;
    for (runs image = {out->job, index, 0, 255 / full, 0, 0, 0}; next_run(&image, INT32_MAX);
         previous = image.level) {
        const int change = image.level - previous;
        if (abs(change) < 8 && image.length < 256) {
            add_byte(out, 0x80 | (change < 0) << 5 | (image.length > 1) << 4 | abs(change));
            if (image.length > 1) {
                add_byte(out, image.length);
            }
            continue;
        }
        const int type = image.level == 0 ? 0 : image.level == full ? 3 : 1;
        const int more = (image.length >= 1 << 4) + (image.length >= 1 << 12) + (image.length >= 1 << 20);
        add_byte(out, type << 6 | more << 4 | (image.length & 15));
        if (type == 1) {
            add_byte(out, image.level);
        }
        for (int i = more - 1; i >= 0; i--) {
            add_byte(out, image.length >> (4 + 8 * i));
        }
    }
    int sum = 0;
    for (size_t i = start; i < out->bytes.count; i++) {
        sum += out->bytes.items[i];
    }
    add_byte(out, ~sum);
}

static double retract1_mm(const sliced_cycle *cycle) {
    return cycle->lift1_mm + cycle->lift2_mm - cycle->retract2_mm;
}

void write_goo(const char *path, const sliced *job) {
    writer out = {.job = job, .big_endian = !job->little_endian};
    const sliced_cycle *normal = &job->normal;
    const sliced_cycle *bottom = &job->bottom;
    const size_t at = GOO_HEADER_ADDRESS;
    put_text(&out, 0, "V3.0\7\0\0\0DLP", 12);
    WHOLES(&out, at, job->layers);
    put(&out, at + 4, (uint32_t)job->columns, 2);
    put(&out, at + 6, (uint32_t)job->rows, 2);
    put(&out, at + 9, 1, 1);
    FLOATS(&out, at + 10, job->columns * job->pixel_x_um / 1000, job->rows * job->pixel_y_um / 1000, 150,
           job->layer_mm, normal->exposure_s);
    put(&out, at + 30, normal->light_off_s == 0, 1);
    FLOATS(&out, at + 31, normal->light_off_s, bottom->rest_before_lift_s, bottom->rest_after_lift_s,
           bottom->rest_s, normal->rest_before_lift_s, normal->rest_after_lift_s, normal->rest_s,
           bottom->exposure_s);
    WHOLES(&out, at + 63, job->bottom_layers);
    FLOATS(&out, at + 67, bottom->lift1_mm, bottom->lift1_speed, normal->lift1_mm, normal->lift1_speed,
           retract1_mm(bottom), bottom->retract1_speed, retract1_mm(normal), normal->retract1_speed,
           bottom->lift2_mm, bottom->lift2_speed, normal->lift2_mm, normal->lift2_speed, bottom->retract2_mm,
           bottom->retract2_speed, normal->retract2_mm, normal->retract2_speed);
    put(&out, at + 131, (uint32_t)bottom->light, 2);
    put(&out, at + 133, (uint32_t)normal->light, 2);
    WHOLES(&out, at + 136, SLICED_TIME_S);
    FLOATS(&out, at + 140, 250);
    WHOLES(&out, at + 160, GOO_HEADER_ADDRESS + 167);
    put(&out, at + 164, !job->sixteen_grays, 1);
    put(&out, at + 165, 0, 2);
    for (int i = 0; i < job->layers; i++) {
        const sliced_cycle *cycle = cycle_of(job, i);
        const size_t record = out.bytes.count;
        FLOATS(&out, record + 6, z_of(job, i), cycle->exposure_s, cycle->light_off_s,
               cycle->rest_before_lift_s, cycle->rest_after_lift_s, cycle->rest_s, cycle->lift1_mm,
               cycle->lift1_speed, cycle->lift2_mm, cycle->lift2_speed, retract1_mm(cycle),
               cycle->retract1_speed, cycle->retract2_mm, cycle->retract2_speed);
        put(&out, record + 62, (uint32_t)cycle->light, 2);
        put_text(&out, record + 64, "\r\n\0\0\0", 6);
        add_goo_image(&out, i);
        WHOLES(&out, record + 66, (double)(out.bytes.count - record - 70));
        put_text(&out, out.bytes.count, "\r\n", 2);
    }
    put_text(&out, out.bytes.count, "\0\0\0\7\0\0\0DLP", 11);
    save(&out, path);
}

// Returns the count of lit pixels.
static int add_anycubic_image(writer *out, int index) {
    int lit = 0;
    for (runs image = {out->job, index, 0, 16, 0, 0, 0}; next_run(&image, 4095);) {
        lit += image.level ? image.length : 0;
        if (image.level % 15 == 0) {
            add_byte(out, image.level << 4 | image.length >> 8);
            add_byte(out, image.length);
        }
        for (int left = image.length; image.level % 15 != 0 && left > 0; left -= 15) {
            add_byte(out, image.level << 4 | dv_min_int(left, 15));
        }
    }
    return lit;
}

static void put_stages(writer *out, size_t at, const sliced_cycle *cycle) {
    WHOLES(out, at, 2);
    FLOATS(out, at + 4, cycle->lift1_mm, cycle->lift1_speed / 60, cycle->retract2_speed / 60, cycle->lift2_mm,
           cycle->lift2_speed / 60, cycle->retract1_speed / 60);
}

void write_anycubic(const char *path, const sliced *job) {
    enum { HEADER = 64, EXTRA = 176, MACHINE = 248, LAYERDEF = 420 };
    writer out = {.job = job};
    const sliced_cycle *normal = &job->normal;
    put_text(&out, 0, "ANYCUBIC", 8);
    WHOLES(&out, 12, job->version, 5, HEADER, 0, 0, 0, LAYERDEF, EXTRA, MACHINE);
    put_text(&out, HEADER, "HEADER", 6);
    FLOATS(&out, HEADER + 16, job->pixel_x_um, job->layer_mm, normal->exposure_s, normal->light_off_s,
           job->bottom.exposure_s, job->bottom_layers, normal->lift1_mm, normal->lift1_speed / 60,
           normal->retract1_speed / 60, 0.25);
    WHOLES(&out, HEADER + 56, job->planes, job->columns, job->rows, 0, 0, 0, job->own != NULL, SLICED_TIME_S,
           0, 0, normal->lift2_mm > 0);
    put_text(&out, EXTRA, "EXTRA", 5);
    put_stages(&out, EXTRA + 16, &job->bottom);
    put_stages(&out, EXTRA + 44, normal);
    put_text(&out, MACHINE, "MACHINE", 7);
    FLOATS(&out, MACHINE + 156, job->pixel_x_um, job->pixel_y_um);
    put_text(&out, LAYERDEF, "LAYERDEF", 8);
    WHOLES(&out, LAYERDEF + 12, 4 + 32 * job->layers, job->layers);
    put(&out, LAYERDEF + 19 + 32 * (size_t)job->layers, 0, 1);
    for (int i = 0; i < job->layers; i++) {
        const sliced_cycle *cycle = cycle_of(job, i);
        const size_t entry = LAYERDEF + 20 + 32 * (size_t)i;
        const size_t data = out.bytes.count;
        for (int plane = 0; plane < job->planes; plane++) {
            add_plane(&out, i, plane);
        }
        const int lit = job->planes ? 0 : add_anycubic_image(&out, i);
        put_text(&out, out.bytes.count, "\xF3\x21", 2); // where some writers put a checksum
        WHOLES(&out, entry, (double)data, (double)(out.bytes.count - data));
        FLOATS(&out, entry + 8, cycle->lift1_mm, cycle->lift1_speed / 60, cycle->exposure_s,
               z_of(job, i) - z_of(job, i - 1));
        WHOLES(&out, entry + 24, lit);
    }
    save(&out, path);
}
