#include "layer/inflate_runs.h"

#include <endian.h>
#include <string.h>

enum { LONGEST_CODE_BITS = 15, QUICK_BITS = 10, WINDOW_BYTES = 32768, LONGEST_COPY_BYTES = 258 };
enum { END_OF_BLOCK = 256, LAST_LENGTH = 285, LITERAL_CODES = 288, LAST_DISTANCE = 29, DISTANCE_CODES = 32 };
enum { LENGTH_CODES = 19, FIXED_BLOCK = 1, DYNAMIC_BLOCK = 2 };

// With shorter runs than this in the mean, writing the bytes is faster. A small image is quick either way.
enum { LEAST_MEAN_RUN_BYTES = 32, SPARE_RUNS = 4096 };

typedef struct decoded {
    uint16_t symbol, bits; // no bits if there is no such code
} decoded;

typedef struct code {
    decoded quick[1 << QUICK_BITS];
    uint16_t counts[LONGEST_CODE_BITS + 1]; // of each length
    uint16_t symbols[LITERAL_CODES];        // in the order of their codes
} code;

typedef struct input {
    const uint8_t *bytes;
    size_t at_bits, end_bits;
} input;

typedef struct output {
    uint32_t *ends;
    uint8_t *values;
    uint32_t last, most_runs; // the last run can still grow
    uint32_t oldest;          // no copy reaches back past this run
    uint32_t expected_bytes;
} output;

// At least 57 bits, which is enough for a whole copy.
static inline uint64_t peek(const input *in) {
    uint64_t word = 0;
    memcpy(&word, in->bytes + in->at_bits / 8, sizeof word);
    return le64toh(word) >> in->at_bits % 8;
}

static inline uint32_t low_bits(uint64_t word, unsigned count) {
    return (uint32_t)(word & ((UINT64_C(1) << count) - 1));
}

static uint32_t take(input *in, unsigned count) {
    const uint32_t value = in->at_bits < in->end_bits ? low_bits(peek(in), count) : 0;
    in->at_bits += count;
    return value;
}

static unsigned reversed(unsigned word, unsigned count) {
    unsigned turned = 0;
    for (unsigned i = 0; i < count; i++) {
        turned = turned << 1 | (word >> i & 1);
    }
    return turned;
}

static bool build(code *made, const uint8_t *lengths, unsigned count) {
    memset(made, 0, sizeof *made);
    unsigned word = 0;
    unsigned listed = 0;
    for (unsigned bits = 1; bits <= LONGEST_CODE_BITS; bits++, word <<= 1) {
        for (unsigned symbol = 0; symbol < count; symbol++) {
            if (lengths[symbol] != bits) {
                continue;
            }
            if (word >> bits) {
                return false;
            }
            made->counts[bits]++;
            made->symbols[listed++] = (uint16_t)symbol;
            for (unsigned i = reversed(word++, bits); bits <= QUICK_BITS && i < DV_COUNT(made->quick);
                 i += 1U << bits) {
                made->quick[i] = (decoded){(uint16_t)symbol, (uint16_t)bits};
            }
        }
    }
    return true;
}

static decoded decode_long(const code *own, uint64_t ahead) {
    unsigned rank = 0; // among the codes of this length and longer
    unsigned shorter = 0;
    for (unsigned bits = 1; bits <= LONGEST_CODE_BITS; bits++, ahead >>= 1) {
        rank = rank << 1 | (ahead & 1);
        if (rank < own->counts[bits]) {
            return (decoded){own->symbols[shorter + rank], (uint16_t)bits};
        }
        rank -= own->counts[bits];
        shorter += own->counts[bits];
    }
    return (decoded){0};
}

static inline decoded decode(const code *own, uint64_t ahead) {
    const decoded quick = own->quick[low_bits(ahead, QUICK_BITS)];
    return quick.bits ? quick : decode_long(own, ahead);
}

static bool read_lengths(input *in, const code *of_lengths, uint8_t *lengths, unsigned count) {
    for (unsigned done = 0; done < count;) {
        const decoded next = in->at_bits < in->end_bits ? decode(of_lengths, peek(in)) : (decoded){0};
        in->at_bits += next.bits;
        const unsigned repeats = next.symbol < 16    ? 1
                                 : next.symbol == 16 ? 3 + take(in, 2)
                                 : next.symbol == 17 ? 3 + take(in, 3)
                                                     : 11 + take(in, 7);
        if (next.bits == 0 || repeats > count - done || (next.symbol == 16 && done == 0)) {
            return false;
        }
        memset(lengths + done,
               next.symbol < 16    ? next.symbol
               : next.symbol == 16 ? lengths[done - 1]
                                   : 0,
               repeats);
        done += repeats;
    }
    return true;
}

static bool read_codes(input *in, code *literals, code *distances) {
    static const uint8_t ORDER[LENGTH_CODES] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                11, 4,  12, 3, 13, 2, 14, 1, 15};
    uint8_t lengths[LITERAL_CODES + DISTANCE_CODES] = {0};
    const uint32_t type = take(in, 2);
    if (type == FIXED_BLOCK) {
        for (unsigned i = 0; i < sizeof lengths; i++) {
            lengths[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : i < LITERAL_CODES ? 8 : 5;
        }
        return build(literals, lengths, LITERAL_CODES) &&
               build(distances, lengths + LITERAL_CODES, DISTANCE_CODES);
    }
    const unsigned literal_count = 257 + take(in, 5);
    const unsigned distance_count = 1 + take(in, 5);
    for (unsigned i = 0, count = 4 + take(in, 4); i < count; i++) {
        lengths[ORDER[i]] = (uint8_t)take(in, 3);
    }
    code of_lengths;
    return type == DYNAMIC_BLOCK && build(&of_lengths, lengths, LENGTH_CODES) &&
           read_lengths(in, &of_lengths, lengths, literal_count + distance_count) &&
           build(literals, lengths, literal_count) &&
           build(distances, lengths + literal_count, distance_count);
}

static inline void append(output *out, uint8_t value, uint32_t count) {
    const uint32_t end = out->ends[out->last] + count;
    out->last += out->values[out->last] != value;
    out->values[out->last] = value;
    out->ends[out->last] = end;
}

static inline void copy(output *out, uint32_t from, uint32_t count) {
    while (out->ends[out->oldest] + WINDOW_BYTES <= out->ends[out->last]) {
        out->oldest++;
    }
    uint32_t run = out->oldest;
    for (uint32_t among = out->last + 1 - run; among > 1; among -= among / 2) {
        run += out->ends[run + among / 2 - 1] <= from ? among / 2 : 0;
    }
    for (; count > 0; run++) {
        const uint32_t rest = out->ends[run] - from;
        const uint32_t part = run == out->last || count < rest ? count : rest;
        append(out, out->values[run], part);
        from += part;
        count -= part;
    }
}

// Lengths and distances come in groups of 2^group_bits codes, each group with one more extra bit.
static inline uint32_t read_amount(uint64_t ahead, unsigned *used_bits, unsigned index, unsigned group_bits) {
    const unsigned group = index >> group_bits;
    const unsigned extra_bits = group - (group > 0);
    const uint32_t extra = low_bits(ahead >> *used_bits, extra_bits);
    *used_bits += extra_bits;
    return ((index - (extra_bits << group_bits)) << extra_bits) + extra;
}

// A flat stretch is the same copy over and over, which need not be decoded again.
static inline void extend(input *in, output *out, uint64_t ahead, unsigned bits, uint32_t count) {
    uint32_t end = out->ends[out->last] + count;
    for (; in->at_bits < in->end_bits && end < out->expected_bytes && (peek(in) ^ ahead) << (64 - bits) == 0;
         in->at_bits += bits) {
        end += count;
    }
    out->ends[out->last] = end;
}

static inline bool read_block(input *in, output *out, const code *literals, const code *distances) {
    while (in->at_bits < in->end_bits && out->last < out->most_runs &&
           out->ends[out->last] <= out->expected_bytes) {
        const uint64_t ahead = peek(in);
        const decoded first = decode(literals, ahead);
        if (first.symbol <= END_OF_BLOCK) {
            in->at_bits += first.bits;
            if (first.bits == 0 || first.symbol == END_OF_BLOCK) {
                return first.bits > 0;
            }
            append(out, (uint8_t)first.symbol, 1);
            continue;
        }
        unsigned bits = first.bits;
        const uint32_t count = first.symbol >= LAST_LENGTH
                                   ? LONGEST_COPY_BYTES
                                   : 3 + read_amount(ahead, &bits, first.symbol - END_OF_BLOCK - 1U, 2);
        const decoded second = decode(distances, ahead >> bits);
        bits += second.bits;
        const uint32_t distance = 1 + read_amount(ahead, &bits, second.symbol, 1);
        const uint32_t end = out->ends[out->last];
        if (first.symbol > LAST_LENGTH || second.bits == 0 || second.symbol > LAST_DISTANCE ||
            distance > end) {
            return false;
        }
        in->at_bits += bits;
        if (end - distance >= out->ends[out->last - 1]) {
            extend(in, out, ahead, bits, count);
        } else {
            copy(out, end - distance, count);
        }
    }
    return false;
}

bool dv_inflate_runs(const uint8_t *stream, size_t size, uint32_t expected_bytes, dv_byte_runs *runs) {
    const uint32_t most_runs = expected_bytes / LEAST_MEAN_RUN_BYTES + SPARE_RUNS;
    dv_error ignored;
    if (!dv_resize(&runs->ends, most_runs + LONGEST_COPY_BYTES, &ignored) ||
        !dv_resize(&runs->values, most_runs + LONGEST_COPY_BYTES, &ignored)) {
        return false;
    }
    input in = {stream, 0, 8 * size};
    output out = {runs->ends.items, runs->values.items, 1, most_runs, 1, expected_bytes};
    out.ends[0] = out.ends[1] = out.values[1] = 0;
    for (bool is_last = false; !is_last;) {
        code literals;
        code distances;
        is_last = take(&in, 1);
        if (!read_codes(&in, &literals, &distances) || !read_block(&in, &out, &literals, &distances)) {
            return false;
        }
    }
    runs->ends.count = runs->values.count = out.last + 1;
    return in.at_bits <= in.end_bits && out.ends[out.last] == expected_bytes;
}

void dv_byte_runs_free(dv_byte_runs *runs) {
    free(runs->ends.items);
    free(runs->values.items);
    *runs = (dv_byte_runs){0};
}
