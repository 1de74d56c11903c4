// The images' runs go in as ready-made chunks, which libdeflate compresses on all threads.
#include "trace/layout.h"

#include <libdeflate.h>
#include <string.h>

enum { CHUNK_RUNS = 1 << 16, BATCH_CHUNKS = 16, DEFLATE_LEVEL = 1 };

typedef struct packer {
    struct libdeflate_compressor *compressor;
    uint8_t shuffled[2 * CHUNK_RUNS];
} packer;

typedef struct writer {
    const dv_workers *workers;
    hid_t datasets[2]; // lengths and grays
    dv_packed pending;
    hsize_t written_runs;
    dv_bytes chunks[2 * BATCH_CHUNKS];
    packer *packers;
} writer;

static bool compress_chunk(void *context, int index, int worker, dv_error *error) {
    writer *out = context;
    packer *own = &out->packers[worker];
    const size_t first = (size_t)(index / 2) * CHUNK_RUNS;
    const bool is_lengths = index % 2 == 0;
    const size_t size = is_lengths ? 2 * CHUNK_RUNS : CHUNK_RUNS;
    const uint16_t *lengths = out->pending.lengths.items + first;
    for (size_t i = 0; is_lengths && i < CHUNK_RUNS; i++) {
        own->shuffled[i] = (uint8_t)lengths[i];
        own->shuffled[CHUNK_RUNS + i] = (uint8_t)(lengths[i] >> 8);
    }
    if (!own->compressor && !(own->compressor = libdeflate_alloc_compressor(DEFLATE_LEVEL))) {
        return dv_fail(error, "out of memory");
    }
    dv_bytes *chunk = &out->chunks[index];
    if (!dv_reserve(chunk, libdeflate_zlib_compress_bound(own->compressor, size), error)) {
        return false;
    }
    chunk->count = libdeflate_zlib_compress(own->compressor,
                                            is_lengths ? own->shuffled : out->pending.grays.items + first,
                                            size, chunk->items, chunk->capacity);
    return true;
}

// Writes up to one batch of the pending runs.
static bool flush(writer *out, dv_error *error) {
    dv_packed *pending = &out->pending;
    const size_t most = (size_t)BATCH_CHUNKS * CHUNK_RUNS;
    const size_t runs = pending->grays.count < most ? pending->grays.count : most;
    const size_t chunks = (runs + CHUNK_RUNS - 1) / CHUNK_RUNS;
    if (!dv_reserve(&pending->lengths, most, error) || !dv_reserve(&pending->grays, most, error)) {
        return false;
    }
    memset(pending->lengths.items + runs, 0, 2 * (chunks * CHUNK_RUNS - runs));
    memset(pending->grays.items + runs, 0, chunks * CHUNK_RUNS - runs);
    if (!dv_parallel_for(out->workers, NULL, 2 * (int)chunks, compress_chunk, out, error)) {
        return false;
    }
    const hsize_t total = out->written_runs + runs;
    bool done = H5Dset_extent(out->datasets[0], &total) >= 0 && H5Dset_extent(out->datasets[1], &total) >= 0;
    for (size_t i = 0; done && i < 2 * chunks; i++) {
        const hsize_t offset = out->written_runs + i / 2 * CHUNK_RUNS;
        done = H5Dwrite_chunk(out->datasets[i % 2], H5P_DEFAULT, 0, &offset, out->chunks[i].count,
                              out->chunks[i].items) >= 0;
    }
    out->written_runs = total;
    pending->lengths.count = pending->grays.count -= runs;
    memmove(pending->lengths.items, pending->lengths.items + runs, 2 * pending->lengths.count);
    memmove(pending->grays.items, pending->grays.items + runs, pending->grays.count);
    return done || dv_fail(error, "cannot write /runs; is the disk full?");
}

// Equal images share their runs. `first_with_id` holds an image's index plus one.
static bool write_runs(writer *out, const dv_stack *stack, dv_image_row *rows, int *first_with_id,
                       dv_error *error) {
    dv_packed packed = {0};
    bool done = true;
    for (int i = 0; done && i < stack->count; i++) {
        const dv_shape *shape = &stack->shapes[i];
        int *first = &first_with_id[shape->store_id];
        if (*first) {
            rows[i] = rows[*first - 1];
            continue;
        }
        *first = i + 1;
        const double first_run = (double)(out->written_runs + out->pending.grays.count);
        done = dv_workers_report(out->workers, "Writing the trace", (double)i / stack->count, error) &&
               dv_store_get(stack->store, shape->store_id, &packed, error) &&
               dv_append(&out->pending.lengths, packed.lengths.items, packed.lengths.count, error) &&
               dv_append(&out->pending.grays, packed.grays.items, packed.grays.count, error);
        rows[i] = (dv_image_row){first_run,
                                 (double)packed.grays.count,
                                 (double)shape->lit_pixels,
                                 (double)shape->gray_sum,
                                 (double)shape->runs,
                                 *shape};
        while (done && out->pending.grays.count >= (size_t)BATCH_CHUNKS * CHUNK_RUNS) {
            done = flush(out, error);
        }
    }
    dv_packed_free(&packed);
    return done && flush(out, error);
}

bool dv_trace_write_images(hid_t file, const dv_stack *stack, const dv_workers *workers, dv_error *error) {
    const hid_t group = dv_h5_create_group(file, "runs");
    writer out = {
        .workers = workers,
        .datasets = {dv_h5_create_column(group, "length", H5T_STD_U16LE, H5S_UNLIMITED, CHUNK_RUNS, "pixel"),
                     dv_h5_create_column(group, "gray", H5T_STD_U8LE, H5S_UNLIMITED, CHUNK_RUNS, "")},
        .packers = dv_alloc((size_t)workers->threads, sizeof(packer), error)};
    int last_id = 0;
    for (int i = 0; i < stack->count; i++) {
        last_id = dv_max_int(last_id, stack->shapes[i].store_id);
    }
    dv_image_row *rows = dv_alloc((size_t)stack->count, sizeof *rows, error);
    int *first_with_id = dv_alloc((size_t)last_id + 1, sizeof *first_with_id, error);
    const dv_table table = dv_images_table(rows, (size_t)stack->count);
    const bool done = out.packers && rows && first_with_id &&
                      write_runs(&out, stack, rows, first_with_id, error) &&
                      dv_h5_write_table(file, &table, error);
    for (int i = 0; out.packers && i < workers->threads; i++) {
        libdeflate_free_compressor(out.packers[i].compressor);
    }
    for (size_t i = 0; i < DV_COUNT(out.chunks); i++) {
        free(out.chunks[i].items);
    }
    free(out.packers);
    free(rows);
    free(first_with_id);
    dv_packed_free(&out.pending);
    dv_h5_close(out.datasets[0]);
    dv_h5_close(out.datasets[1]);
    dv_h5_close(group);
    return done;
}
