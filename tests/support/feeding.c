#include "support/feeding.h"

#include "base/sheet.h"
#include "job/job.h"
#include "support/raw_png.h"
#include "support/small_jobs.h"

#include <libdeflate.h>
#include <sys/stat.h>

// Larger jobs are valid, and only slow.
enum { MOST_SIDE = 2048, MOST_DECODED_LAYERS = 64, MOST_SIMULATED_PIXELS = 20000, MOST_SIMULATED_SHOTS = 64 };
enum { GOO_MAGIC_BYTES = 12 };

// A simulation costs as much as many readings, so only one input in 32 goes that far.
static bool is_chosen(const uint8_t *bytes, size_t size) {
    return libdeflate_crc32(0, bytes, size) % 32 == 0;
}

static bool try_job(const char *path, bool may_simulate) {
    dv_setup *setup = make_setup("");
    dv_job *job = dv_job_open(path, setup, &failure);
    dv_settings *settings = job ? dv_job_settings(job, setup, &failure) : NULL;
    dv_job_info info;
    dv_raster raster;
    bool resampled = false;
    bool accepted = settings && dv_job_describe(job, settings, &info, &failure) &&
                    dv_job_raster(job, settings, &raster, &resampled, &failure);
    if (accepted && raster.grid.columns <= MOST_SIDE && raster.grid.rows <= MOST_SIDE &&
        info.layers <= MOST_DECODED_LAYERS && raster.images <= MOST_DECODED_LAYERS) {
        const dv_run_options options = {.threads = 1};
        const dv_workers workers = dv_workers_for(&options);
        const bool simulates =
            may_simulate && raster.grid.columns * raster.grid.rows * info.layers <= MOST_SIMULATED_PIXELS &&
            job->shots.count <= MOST_SIMULATED_SHOTS;
        dv_stack *stack = dv_job_stack(job, settings, &workers, &failure);
        dv_result *result = stack && simulates ? dv_simulate(job, setup, &options, &failure) : NULL;
        accepted = simulates ? result != NULL : stack != NULL;
        dv_result_free(result);
        dv_stack_release(stack);
    }
    dv_settings_free(settings);
    dv_job_close(job);
    dv_setup_free(setup);
    return accepted;
}

static bool feed_files(const feeding_target *target, const uint8_t *bytes, size_t size) {
    const bool may_simulate = is_chosen(bytes, size);
    for (const char *const *file = target->files; *file; file++) {
        const uint8_t *end = file[1] && size > 0 ? memchr(bytes, '\f', size) : NULL;
        const size_t length = end ? (size_t)(end - bytes) : size;
        remove(*file); // some file systems flush a file that is rewritten in place
        write_bytes(*file, bytes, length);
        bytes += length + (end != NULL);
        size -= length + (end != NULL);
    }
    return try_job(target->job, may_simulate);
}

// The input leaves out the previews, which fill the first 195 kB.
static bool feed_goo(const feeding_target *target, const uint8_t *bytes, size_t size) {
    const size_t head = size < GOO_MAGIC_BYTES ? size : GOO_MAGIC_BYTES;
    remove(target->job);
    FILE *file = fopen(target->job, "wb");
    assert_non_null(file);
    fwrite(bytes, 1, head, file);
    fseek(file, GOO_HEADER_ADDRESS, SEEK_SET);
    fwrite(bytes + head, 1, size - head, file);
    fclose(file);
    return try_job(target->job, is_chosen(bytes, size));
}

// As a file whose checksums are right, and as the filtered rows of an image whose width is the first byte.
static bool feed_png(const feeding_target *target, const uint8_t *bytes, size_t size) {
    (void)target;
    dv_bytes file = {0};
    assert_done(dv_append(&file, bytes, size, &failure));
    mend_png_checksums(file.items, size);
    const uint32_t columns = size > 0 ? bytes[0] + 1U : 1;
    const uint32_t rows = size > 0 ? (uint32_t)(size - 1) / (columns + 1) : 0;
    const dv_bytes made =
        make_raw_png((raw_png){columns, rows, 8, 0, bytes + (size > 0), rows * (columns + 1)}, 1);
    bool read[2] = {false, false};
    if (!png_paths_agree(made.items, made.count, &read[0]) || !png_paths_agree(file.items, size, &read[1])) {
        fail_at(__FILE__, __LINE__, "the fast path and libpng differ");
    }
    free(file.items);
    free(made.items);
    return read[0] || read[1];
}

static bool feed_stream(const feeding_target *target, const uint8_t *bytes, size_t size) {
    (void)target;
    bool read = false;
    if (!inflaters_agree(bytes, size, &read)) {
        fail_at(__FILE__, __LINE__, "the runs and libdeflate differ");
    }
    return read || dv_fail(&failure, "it is left to libdeflate");
}

static bool feed_sheet(const feeding_target *target, const uint8_t *bytes, size_t size) {
    dv_sheet sheet;
    bool accepted = dv_sheet_parse(&sheet, target->job, bytes, size, &failure);
    int row = 0;
    int column = 0;
    if (accepted && dv_sheet_find_grid(&sheet, &row, &column, &failure)) {
        assert_true(row < sheet.rows && column < sheet.columns);
    }
    for (int i = 0; accepted && i < sheet.rows * sheet.columns; i++) {
        double value = 0;
        accepted = dv_sheet_number(&sheet, i / sheet.columns, i % sheet.columns, &value, &failure);
    }
    assert_true(dv_sheet_column(&sheet, "dose_mj_cm2") < (int)sheet.header.count);
    dv_sheet_free(&sheet);
    return accepted;
}

// Only read, since a scenario may name any file.
static bool feed_scenario(const feeding_target *target, const uint8_t *bytes, size_t size) {
    remove(target->job);
    write_bytes(target->job, bytes, size);
    dv_setup *setup = make_setup("");
    const bool accepted = dv_setup_read_scenario(setup, target->job, &failure);
    dv_setup_free(setup);
    return accepted;
}

const feeding_target FEEDING_TARGETS[] = {
    {"photon", "small.photon", {"small.photon"}, {"small.cbddlp"}, feed_files},
    {"ctb", "small.ctb", {"small.ctb"}, {"plain.ctb"}, feed_files},
    {"goo", "small.goo", {"short.goo"}, {NULL}, feed_goo},
    {"anycubic", "small.pwma", {"small.pwma"}, {"small.pws"}, feed_files},
    {"sl1", "sl1", {"sl1/config.ini", "sl1/prusaslicer.ini", "sl1/config.json"}, {NULL}, feed_files},
    {"uvj", "uvj", {"uvj/config.json"}, {NULL}, feed_files},
    {"byu", "byu", {"byu/my print.json"}, {NULL}, feed_files},
    {"chitubox", "chitubox", {"chitubox/run.gcode"}, {NULL}, feed_files},
    {"cws", "cws", {"cws/part.gcode", "cws/slice.conf"}, {NULL}, feed_files},
    {"machine-job", "machine", {"machine/run.gcode", "machine/dryvat-job.json"}, {NULL}, feed_files},
    {"zip", "png.zip", {"png.zip"}, {"sl1.zip", "cws.zip"}, feed_files},
    {"stl", "small.stl", {"small.stl"}, {"ascii.stl"}, feed_files},
    {"png", "png/layer9.png", {"png/layer9.png"}, {"rows.bin"}, feed_png},
    {"inflate", "stream.bin", {"stream.bin"}, {NULL}, feed_stream},
    {"sheet", "plain.csv", {"plain.csv"}, {"wide.csv"}, feed_sheet},
    {"scenario", "scenario.ini", {"scenario.ini"}, {NULL}, feed_scenario},
    {0}};

static void write_machine_job(void) {
    assert_int_equal(dryvat("plan png -o machine.zip").status, 0);
    write_layers("machine", 0, 1, 1, paint_pattern, NULL);
    dv_archive *archive = dv_archive_open("machine.zip", &failure);
    assert_done(archive);
    dv_bytes bytes = {0};
    for (int i = 0; i < dv_archive_count(archive); i++) {
        char path[256];
        snprintf(path, sizeof path, "machine/%s", dv_archive_name(archive, i));
        *strrchr(path, '/') = '\0';
        mkdir(path, 0777);
        path[strlen(path)] = '/';
        assert_done(dv_archive_read(archive, i, INT32_MAX, &bytes, &failure));
        write_bytes(path, bytes.items, bytes.count);
    }
    free(bytes.items);
    dv_archive_close(archive);
}

void write_feeding_files(void) {
    write_small_jobs();
    write_machine_job();
    const sliced plain = small_sliced(3);
    write_chitu("plain.ctb", &plain);
    const dv_bytes goo = read_bytes("small.goo");
    uint8_t *start = goo.items + GOO_HEADER_ADDRESS - GOO_MAGIC_BYTES;
    memcpy(start, goo.items, GOO_MAGIC_BYTES);
    write_bytes("short.goo", start, goo.count - GOO_HEADER_ADDRESS + GOO_MAGIC_BYTES);
    free(goo.items);
    write_bytes("rows.bin", "\3\0\1\2\0\0\1\5\0\0\0\2\0\0\7\0\3\0\0\0\1\4\0\11\0\0", 26);
    const dv_bytes mesh = read_bytes("ascii.stl");
    const dv_bytes stream = deflated(mesh.items, mesh.count, 6);
    write_bytes("stream.bin", stream.items, stream.count);
    free(mesh.items);
    free(stream.items);
    write_text("plain.csv", "Run 3\n\n# dry\n\"Dose (mJ/cm\xC2\xB2)\";Depth\r\n1,5;20\r\n3;\"45.5\";\n");
    write_bytes("wide.csv",
                "\xFF\xFE"
                "1\0\t\0"
                "2\0\n\0",
                10);
    write_text("scenario.ini",
               "A title\n[job]\npath = \"png\"\nprinter = prusa-sl1\n[Process]\n exposure_s = 2,5 ; s\n"
               "strategy = static\n[printer]\nz_modes = layerwise, hybrid\n[resin]\ndp_um: 90 (assumed)\n");
}

dv_bytes feeding_seed(const feeding_target *target, int index) {
    if (index > 0) {
        return target->seeds[index - 1] ? read_bytes(target->seeds[index - 1]) : (dv_bytes){0};
    }
    dv_bytes seed = {0};
    for (const char *const *file = target->files; *file; file++) {
        const dv_bytes part = read_bytes(*file);
        assert_done(dv_append(&seed, part.items, part.count, &failure) &&
                    (!file[1] || dv_push(&seed, &failure, '\f')));
        free(part.items);
    }
    return seed;
}
