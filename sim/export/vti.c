// VTK's XML image data. Each array is a header and one zlib block a slice, and both are in Base64.
#include "base/memory.h"
#include "dryvat/export.h"

#include <libdeflate.h>

enum { QUICK_COMPRESSION = 3 };

// One of `bytes` and `floats` is given. Bytes are written as floats if they have a scale.
typedef struct array {
    const char *name;
    const uint8_t *bytes;
    const float *floats;
    float bytes_in_one;
} array;

typedef struct packer {
    struct libdeflate_compressor *compressor;
    float *scaled;
    DV_ARRAY(uint64_t) header;
    dv_bytes blocks;
} packer;

static void put_base64(const void *data, size_t size, FILE *stream) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const uint8_t *bytes = data;
    for (size_t at = 0; at < size; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++) {
            group = group << 8 | (at + i < size ? bytes[at + i] : 0);
        }
        for (size_t i = 0; i < 4; i++) {
            putc_unlocked(at + i <= size ? DIGITS[group >> (18 - 6 * i) & 63] : '=', stream);
        }
    }
}

static bool put_array(packer *work, const dv_volume *volume, array values, FILE *stream, dv_error *error) {
    const size_t count = (size_t)volume->columns * (size_t)volume->rows;
    const bool as_floats = values.floats || values.bytes_in_one > 0;
    const size_t size = count * (as_floats ? sizeof(float) : 1);
    const size_t room = libdeflate_zlib_compress_bound(work->compressor, size);
    const uint64_t sizes[] = {(uint64_t)volume->slices, size, size};
    work->header.count = work->blocks.count = 0;
    bool done = dv_append(&work->header, sizes, DV_COUNT(sizes), error);
    for (size_t first = 0; done && first < count * (size_t)volume->slices; first += count) {
        const void *block = values.floats ? (const void *)(values.floats + first) : values.bytes + first;
        if (!values.floats && as_floats) {
            for (size_t i = 0; i < count; i++) {
                work->scaled[i] = values.bytes[first + i] / values.bytes_in_one;
            }
            block = work->scaled;
        }
        if ((done = dv_reserve(&work->blocks, work->blocks.count + room, error))) {
            const size_t packed = libdeflate_zlib_compress(work->compressor, block, size,
                                                           work->blocks.items + work->blocks.count, room);
            work->blocks.count += packed;
            done = dv_push(&work->header, error, packed);
        }
    }
    fprintf(stream, "        <DataArray type=\"%s\" Name=\"%s\" format=\"binary\">\n          ",
            as_floats ? "Float32" : "UInt8", values.name);
    put_base64(work->header.items, work->header.count * sizeof *work->header.items, stream);
    put_base64(work->blocks.items, work->blocks.count, stream);
    fputs("\n        </DataArray>\n", stream);
    return done;
}

static void put_opening(const dv_volume *volume, FILE *stream) {
    const double half_mm = volume->step_mm / 2;
    const dv_number_text step = dv_format_number(volume->step_mm);
    char extent[64];
    snprintf(extent, sizeof extent, "0 %d 0 %d 0 %d", volume->columns - 1, volume->rows - 1,
             volume->slices - 1);
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n"
            "<VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\" "
            "compressor=\"vtkZLibDataCompressor\">\n"
            "  <ImageData WholeExtent=\"%s\" Origin=\"%s %s %s\" Spacing=\"%s %s %s\">\n"
            "    <Piece Extent=\"%s\">\n"
            "      <PointData Scalars=\"solid\">\n",
            __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian", extent,
            dv_format_number(dv_tidy(volume->corner.x_mm + half_mm)).text,
            dv_format_number(dv_tidy(volume->corner.y_mm + half_mm)).text,
            dv_format_number(dv_tidy(volume->corner.z_mm + half_mm)).text, step.text, step.text, step.text,
            extent);
}

static bool put_volume(const dv_volume *volume, FILE *stream, dv_error *error) {
    const array arrays[] = {{"solid", volume->solid, NULL, 255},
                            {"dose_mj_cm2", NULL, volume->dose_mj_cm2, 0},
                            {"starved", volume->starved, NULL, 0}};
    packer work = {.compressor = libdeflate_alloc_compressor(QUICK_COMPRESSION),
                   .scaled = dv_alloc((size_t)volume->columns * (size_t)volume->rows, sizeof(float), error)};
    bool done = (work.compressor && work.scaled) || dv_fail(error, "out of memory");
    put_opening(volume, stream);
    for (size_t i = 0; done && i < DV_COUNT(arrays); i++) {
        done = !(arrays[i].bytes || arrays[i].floats) || put_array(&work, volume, arrays[i], stream, error);
    }
    fputs("      </PointData>\n    </Piece>\n  </ImageData>\n</VTKFile>\n", stream);
    libdeflate_free_compressor(work.compressor);
    free(work.scaled);
    free(work.header.items);
    free(work.blocks.items);
    return done;
}

bool dv_volume_write_vti(const dv_volume *volume, const char *path, dv_error *error) {
    dv_output output;
    return dv_output_open(&output, path, error) &&
           dv_output_finish(&output, put_volume(volume, output.stream, error), error);
}
