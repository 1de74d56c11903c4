#include "export/palette.h"

#include "part/part.h"

#include <math.h>

// A scale's entries stand this many colours apart. Brightness rises along each scale.
enum { COLOURS_A_STOP = 51, STOPS = 6 };

typedef struct dv_legend_entry entry;

static void set_colour(dv_palette *palette, size_t index, unsigned from, unsigned to, double share) {
    for (int channel = 0; channel < 3; channel++) {
        const int shift = 16 - 8 * channel;
        palette->rgb[index][channel] =
            (uint8_t)lround((1 - share) * (from >> shift & 0xFF) + share * (to >> shift & 0xFF));
    }
}

static void set_scale(dv_palette *palette, const entry stops[STOPS], const char *unit) {
    palette->legend.unit = unit;
    palette->legend.count = STOPS;
    for (size_t i = 0; i < STOPS; i++) {
        palette->legend.entries[i] = stops[i];
    }
    for (size_t i = 0; i < DV_COUNT(palette->rgb); i++) {
        const size_t below = i / COLOURS_A_STOP;
        set_colour(palette, i, stops[below].rgb, stops[below + (below + 1 < STOPS)].rgb,
                   (double)(i % COLOURS_A_STOP) / COLOURS_A_STOP);
    }
}

// Cool below the critical dose and warm from it on, with a break that shows the part's outline.
static void set_dose_scale(dv_palette *palette, double ec_mj_cm2, double most_mj_cm2) {
    const double span = fmax(most_mj_cm2 / ec_mj_cm2, 1.001);
    const entry stops[STOPS] = {{"black", 0x000000, ec_mj_cm2 / 100, "or less"},
                                {"navy", 0x101C58, ec_mj_cm2 / 10, "blue stays liquid"},
                                {"red", 0xD84A1E, ec_mj_cm2, "the critical dose"},
                                {"orange", 0xF59420, ec_mj_cm2 * cbrt(span), ""},
                                {"yellow", 0xFBDC4A, ec_mj_cm2 * cbrt(span * span), ""},
                                {"white", 0xFFFFFF, ec_mj_cm2 * span, ""}};
    set_scale(palette, stops, "mJ/cm2");
    palette->legend.logarithmic = true;
    for (size_t i = 0; i < COLOURS_A_STOP; i++) {
        set_colour(palette, COLOURS_A_STOP + i, stops[1].rgb, 0x2860D0, (double)i / COLOURS_A_STOP);
    }
}

static void set_pressure_scale(dv_palette *palette, double most_kpa) {
    const entry stops[STOPS] = {
        {"black", 0x000000, 0, "no suction"},     {"violet", 0x46237A, 0.2 * most_kpa, ""},
        {"purple", 0xA03288, 0.4 * most_kpa, ""}, {"coral", 0xEE6A50, 0.6 * most_kpa, ""},
        {"amber", 0xFCC048, 0.8 * most_kpa, ""},  {"white", 0xFFFFFF, most_kpa, ""}};
    set_scale(palette, stops, "kPa");
}

static void add_shade(dv_palette *palette, dv_shade shade, const char *name, unsigned rgb,
                      const char *meaning) {
    set_colour(palette, shade, rgb, rgb, 0);
    palette->legend.entries[palette->legend.count++] = (entry){name, rgb, NAN, meaning};
}

static void set_shades(dv_palette *palette, const dv_picture *picture, bool starved) {
    if (picture->against_design) {
        add_shade(palette, DV_CURED, "gray", 0xC8C8C8, "cured as designed");
        add_shade(palette, DV_EXTRA, "orange", 0xF08018, "cured, but not designed");
        add_shade(palette, DV_MISSING, "blue", 0x2878F0, "designed, but not cured");
    } else if (picture->field == DV_FIELD_SOLID) {
        add_shade(palette, DV_CURED, "white", 0xFFFFFF, "cured");
    }
    if (starved) {
        add_shade(palette, DV_STARVED, "magenta", 0xD8209C, "resin does not arrive in time");
    }
    palette->is_gray = !picture->against_design && !starved;
}

dv_palette dv_palette_make(const dv_result *result, const dv_picture *picture, double largest) {
    dv_palette palette = {.legend = {.unit = "", .largest = largest}};
    const double most = picture->most > 0 ? picture->most : largest;
    if (picture->field == DV_FIELD_MASK) {
        palette.is_gray = true;
        for (size_t i = 0; i < DV_COUNT(palette.rgb); i++) {
            set_colour(&palette, i, 0, 0xFFFFFF, (double)i / 255);
        }
    } else if (picture->field == DV_FIELD_PRESSURE) {
        set_pressure_scale(&palette, most);
    } else if (picture->field == DV_FIELD_DOSE || picture->field == DV_FIELD_EXPOSURE) {
        set_dose_scale(&palette, result->lighting.resin.ec_mj_cm2, most);
    } else {
        set_shades(&palette, picture, picture->field == DV_FIELD_STARVED || dv_result_is_starved(result));
    }
    return palette;
}

uint8_t dv_palette_index(const dv_palette *palette, double value) {
    const entry *stops = palette->legend.entries;
    for (int below = 0; value > stops[0].value && below + 1 < STOPS; below++) {
        const double low = stops[below].value;
        const double high = stops[below + 1].value;
        if (value < high) {
            const double share = palette->legend.logarithmic ? log(value / low) / log(high / low)
                                                             : (value - low) / (high - low);
            return (uint8_t)(COLOURS_A_STOP * below +
                             dv_min_int((int)(COLOURS_A_STOP * share), COLOURS_A_STOP - 1));
        }
    }
    return value > stops[0].value ? 255 : 0;
}
