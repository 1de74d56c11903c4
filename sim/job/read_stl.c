// STL meshes, binary and ASCII. The stored normals are passed over: the order of the corners counts.
#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "job/mesh.h"

#include <math.h>
#include <string.h>

enum { HEADER_BYTES = 84, RECORD_BYTES = 50, NORMAL_BYTES = 12, RECORDS_A_READ = 256 };
static const char SPACES[] = " \t\n\v\f";

static uint32_t word_at(const uint8_t *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static int64_t stated_triangles(const dv_job *job) {
    return word_at(job->head + HEADER_BYTES - 4);
}

static int64_t binary_size_bytes(const dv_job *job) {
    return HEADER_BYTES + RECORD_BYTES * stated_triangles(job);
}

// Many binary files begin with "solid" too, but only text goes on to name a facet.
static bool is_ascii(const dv_job *job) {
    char letters[sizeof job->head + 1] = "";
    size_t count = 0;
    for (size_t i = 0; i < sizeof job->head; i++) {
        const int lower = job->head[i] | 0x20;
        if (lower >= 'a' && lower <= 'z') {
            letters[count++] = (char)lower;
        }
    }
    return job->size_bytes != binary_size_bytes(job) && strstr(letters, "solid") &&
           (strstr(letters, "outerloop") || strstr(letters, "endsolid") || strstr(letters, "facetnormal"));
}

static bool recognizes(const dv_job *job) {
    return !job->archive && (dv_ends_with(job->path, ".stl") || is_ascii(job) ||
                             (stated_triangles(job) > 0 && job->size_bytes == binary_size_bytes(job)));
}

static bool check_coordinate(double value_mm, dv_error *error) {
    return fabs(value_mm) <= DV_MAX_TRAVEL_MM ||
           dv_fail(error, "the coordinate %g is out of range: it must be from -%d to %d mm", value_mm,
                   DV_MAX_TRAVEL_MM, DV_MAX_TRAVEL_MM);
}

static bool add_record(dv_mesh *mesh, const uint8_t *record, dv_error *error) {
    dv_triangle triangle = {0};
    for (size_t i = 0; i < 9; i++) {
        const uint32_t bits = word_at(record + NORMAL_BYTES + 4 * i);
        float *value_mm = &triangle.corners_mm[i / 3][i % 3];
        memcpy(value_mm, &bits, sizeof bits);
        if (!check_coordinate(*value_mm, error)) {
            return dv_fail_in(error, "triangle %zu", mesh->triangles.count + 1);
        }
    }
    return dv_push(&mesh->triangles, error, triangle);
}

static bool read_binary(const dv_job *job, dv_mesh *mesh, dv_error *error) {
    const int64_t count = stated_triangles(job);
    if (job->size_bytes < HEADER_BYTES) {
        return dv_fail(error, "it is not ASCII STL, and too short for the header of a binary STL");
    }
    if (count > DV_MAX_TRIANGLES) {
        return dv_fail(error, "its header states %lld triangles, past the limit of %d", (long long)count,
                       DV_MAX_TRIANGLES);
    }
    if (job->size_bytes < binary_size_bytes(job)) {
        return dv_fail(error, "it is cut short: its header states %lld triangles, and it holds %lld",
                       (long long)count, (long long)(job->size_bytes - HEADER_BYTES) / RECORD_BYTES);
    }
    bool done = dv_reserve(&mesh->triangles, count + 1, error);
    for (int64_t first = 0; done && first < count; first += RECORDS_A_READ) {
        uint8_t records[RECORDS_A_READ][RECORD_BYTES];
        const size_t batch = (size_t)dv_min_int((int)(count - first), RECORDS_A_READ);
        done = dv_file_read_at(job->file, HEADER_BYTES + RECORD_BYTES * first, records, batch * RECORD_BYTES,
                               error);
        for (size_t i = 0; done && i < batch; i++) {
            done = add_record(mesh, records[i], error);
        }
    }
    return done;
}

typedef struct parser {
    dv_mesh *mesh;
    dv_triangle triangle;
    int corners;
    int owed; // coordinates that the last "vertex" still lacks
    bool in_solid, in_facet;
} parser;

static bool take_coordinate(parser *state, const char *word, dv_error *error) {
    double value_mm = 0;
    if (!dv_parse_number(word, &value_mm, error) || !check_coordinate(value_mm, error)) {
        return false;
    }
    state->triangle.corners_mm[state->corners - 1][3 - state->owed--] = (float)value_mm;
    return true;
}

static bool take_word(parser *state, const char *word, dv_error *error) {
    if (state->owed > 0) {
        return take_coordinate(state, word, error);
    }
    if (dv_same_word(word, "vertex")) {
        state->owed = 3;
        return ++state->corners <= 3 || dv_fail(error, "a facet has more than three vertices");
    }
    if (dv_same_word(word, "endfacet")) {
        const int corners = state->corners;
        state->corners = 0;
        state->in_facet = false;
        return (corners == 3 || dv_fail(error, "a facet has %d vertices, not three", corners)) &&
               dv_push(&state->mesh->triangles, error, state->triangle);
    }
    state->in_facet |= dv_same_word(word, "facet");
    state->in_solid = (state->in_solid || state->in_facet) && !dv_same_word(word, "endsolid");
    return true;
}

static bool take_line(parser *state, char *line, dv_error *error) {
    const bool is_whole_file = strlen(line) > 200;
    char *rest = NULL;
    for (const char *word = strtok_r(line, SPACES, &rest); word; word = strtok_r(NULL, SPACES, &rest)) {
        if (!take_word(state, word, error)) {
            return false;
        }
        // A solid's name may hold any word.
        if (!is_whole_file && (dv_same_word(word, "solid") || dv_same_word(word, "endsolid"))) {
            break;
        }
    }
    return true;
}

static bool read_ascii(const dv_job *job, dv_mesh *mesh, dv_error *error) {
    dv_bytes bytes = {0};
    char *text = dv_file_read(job->path, DV_MAX_TEXT_BYTES, &bytes, error)
                     ? dv_text_decode(bytes.items, bytes.count, error)
                     : NULL;
    free(bytes.items);
    parser state = {.mesh = mesh};
    bool done = text != NULL;
    char *rest = text;
    int number = 0;
    for (char *line = NULL; done && (line = dv_text_next_line(&rest));) {
        number++;
        done = take_line(&state, line, error) || dv_fail_in(error, "line %d", number);
    }
    free(text);
    return done && ((!state.in_solid && state.corners == 0) ||
                    dv_fail(error, "line %d: it is cut short: it ends before \"endsolid\"", number));
}

static bool read_stl(dv_job *job, dv_error *error) {
    dv_mesh *mesh = dv_alloc(1, sizeof *mesh, error);
    if (!mesh || !(is_ascii(job) ? read_ascii(job, mesh, error) : read_binary(job, mesh, error))) {
        dv_mesh_free(mesh);
        return false;
    }
    return dv_job_use_mesh(job, mesh, error);
}

const dv_reader dv_reader_stl = {"stl", 90, recognizes, read_stl};
