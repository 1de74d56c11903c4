#include "part/cure/tile.h"

#include <math.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

DV_VECTORIZED void dv_tile_blur_rows(dv_tile *tile, const float *rows, const float *weights, int taps,
                                     bool adds) {
    float *restrict out = tile->pixels;
    const float *restrict in = rows;
    int tap = 0;
    if (!adds && taps >= 3) {
        const float first = weights[0];
        const float second = weights[1];
        const float third = weights[2];
        for (int i = 0; i < DV_TILE_PIXELS; i++) {
            out[i] = first * in[i] + second * in[i + DV_TILE] + third * in[i + 2 * DV_TILE];
        }
        tap = 3;
    } else if (!adds) {
        memset(tile, 0, sizeof *tile);
    }
    for (; tap < taps; tap++) {
        const float weight = weights[tap];
        const float *restrict shifted = in + (size_t)tap * DV_TILE;
        for (int i = 0; i < DV_TILE_PIXELS; i++) {
            out[i] += weight * shifted[i];
        }
    }
}

DV_VECTORIZED void dv_tile_scale(dv_tile *out, const dv_tile *tile, float scale, float offset) {
    for (int i = 0; i < DV_TILE_PIXELS; i++) {
        out->pixels[i] = scale * tile->pixels[i] + offset;
    }
}

DV_VECTORIZED void dv_tile_accumulate(dv_tile *tile, const dv_tile *added, float scale, float offset) {
    for (int i = 0; i < DV_TILE_PIXELS; i++) {
        tile->pixels[i] += scale * added->pixels[i] + offset;
    }
}

DV_VECTORIZED void dv_tile_add_product(dv_tile *tile, const dv_tile *a, const dv_tile *b) {
    for (int i = 0; i < DV_TILE_PIXELS; i++) {
        tile->pixels[i] += a->pixels[i] * b->pixels[i];
    }
}

// Floats that are not negative are ordered like their bits, and integers can be compared in any order.
typedef union float_bits {
    float number;
    int32_t bits;
} float_bits;

static inline int32_t bits_of(float number) {
    return (float_bits){.number = number}.bits;
}

static inline float number_of(int32_t bits) {
    return (float_bits){.bits = bits}.number;
}

DV_VECTORIZED void dv_tile_range(const dv_tile *tile, float *least, float *most) {
    int32_t low = INT32_MAX;
    int32_t high = 0;
    for (int i = 0; i < DV_TILE_PIXELS; i++) {
        low = dv_min_int(low, bits_of(tile->pixels[i]));
        high = dv_max_int(high, bits_of(tile->pixels[i]));
    }
    *least = number_of(dv_max_int(low, 0));
    *most = number_of(high);
}

static inline uint16_t row_at_least(const float *row, float threshold) {
#ifdef __SSE2__
    const __m128 limit = _mm_set1_ps(threshold);
    __m128i over[4];
    for (size_t i = 0; i < 4; i++) {
        over[i] = _mm_castps_si128(_mm_cmpge_ps(_mm_loadu_ps(row + 4 * i), limit));
    }
    return (uint16_t)_mm_movemask_epi8(
        _mm_packs_epi16(_mm_packs_epi32(over[0], over[1]), _mm_packs_epi32(over[2], over[3])));
#else
    unsigned bits = 0;
    for (int i = 0; i < DV_TILE; i++) {
        bits |= (unsigned)(row[i] >= threshold) << i;
    }
    return (uint16_t)bits;
#endif
}

DV_VECTORIZED void dv_tile_threshold(const dv_tile *tile, float least, dv_tile_bits *bits) {
    for (size_t row = 0; row < DV_TILE; row++) {
        bits->rows[row] = row_at_least(tile->pixels + row * DV_TILE, least);
    }
}

// For x of 1 or more, to 1e-7 of the result: the series of 2 artanh, on a mantissa around 1.
static inline float logarithm(float x) {
    const int32_t exponent = (bits_of(x) - bits_of((float)M_SQRT1_2)) >> 23;
    const float mantissa = number_of(bits_of(x) - exponent * (1 << 23));
    const float t = (mantissa - 1) / (mantissa + 1);
    const float square = t * t;
    return (float)exponent * (float)M_LN2 +
           t * (2 + square * (2.0F / 3 + square * (2.0F / 5 + square * (2.0F / 7))));
}

DV_VECTORIZED int32_t dv_tile_cured_share(const dv_tile *tile, float surface, float through) {
    const float per_surface = 1 / surface;
    const int32_t most_bits = dv_max_int(bits_of(through * per_surface), bits_of(1) + 1);
    const float per_logarithm = DV_WHOLE_PIXEL / logarithm(number_of(most_bits));
    int32_t sum = 0;
    for (int i = 0; i < DV_TILE_PIXELS; i++) {
        const int32_t ratio_bits =
            dv_clamp_int(bits_of(tile->pixels[i] * per_surface), bits_of(1), most_bits);
        sum += (int32_t)(logarithm(number_of(ratio_bits)) * per_logarithm + 0.25F);
    }
    return sum;
}
