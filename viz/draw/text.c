#include "draw/text.h"

#include <stdarg.h>
#include <string.h>

enum { MOST_BYTES = 1100 };
static const char ELLIPSIS[] = "…";
static const double SIZES[] = {
    [VZ_BODY] = 12.5, [VZ_SMALL] = 11, [VZ_STRONG] = 12.5, [VZ_TITLE] = 15, [VZ_HUGE] = 21};

#ifdef __SANITIZE_ADDRESS__
// Fontconfig keeps its tables to the end, behind offsets that the leak checker cannot follow.
// NOLINTBEGIN(bugprone-reserved-identifier)
DV_API const char *__lsan_default_suppressions(void);
DV_API const char *__lsan_default_options(void);

const char *__lsan_default_suppressions(void) {
    return "leak:libfontconfig\n";
}

const char *__lsan_default_options(void) {
    return "print_suppressions=0";
}
// NOLINTEND(bugprone-reserved-identifier)
#endif

vz_words vz_say(const char *format, ...) {
    vz_words words;
    va_list values;
    va_start(values, format);
    vsnprintf(words.text, sizeof words.text, format, values);
    va_end(values);
    return words;
}

vz_words vz_decimals(double value, int decimals) {
    if (!isfinite(value)) {
        return vz_say("–");
    }
    const bool negative = value < 0 && round(value * pow(10, decimals)) != 0;
    return vz_say("%s%.*f", negative ? "−" : "", decimals, fabs(value));
}

vz_words vz_number(double value, int digits) {
    const double size = isfinite(value) && value != 0 ? floor(log10(fabs(value))) : 0;
    if (size > 8 || size < -6) {
        return vz_say("%.*g", digits, value);
    }
    vz_words words = vz_decimals(value, (int)fmax(digits - 1 - size, 0));
    for (size_t end = strlen(words.text); strchr(words.text, '.') && strchr("0.", words.text[end - 1]);) {
        words.text[--end] = '\0';
    }
    return words;
}

vz_words vz_with_unit(vz_words number, const char *unit) {
    static const char *const units[][2] = {{"um", "µm"},        {"deg", "°"},       {"mm2", "mm²"},
                                           {"mm3", "mm³"},      {"mm3/s", "mm³/s"}, {"mJ/cm2", "mJ/cm²"},
                                           {"mW/cm2", "mW/cm²"}};
    for (size_t i = 0; i < DV_COUNT(units); i++) {
        unit = strcmp(unit, units[i][0]) == 0 ? units[i][1] : unit;
    }
    return vz_say("%s%s%s", number.text, *unit && strcmp(unit, "°") != 0 ? " " : "", unit);
}

vz_words vz_count(int count, const char *noun) {
    return vz_say("%d %s%s", count, noun, count == 1 ? "" : "s");
}

vz_words vz_layer_range(int first, int last) {
    return first == last ? vz_say("Layer %d", first) : vz_say("Layers %d to %d", first, last);
}

// Cairo gives up on a whole drawing at the first of Unicode's noncharacters.
static void make_printable(char clean[MOST_BYTES], const char *text) {
    dv_text_put(clean, MOST_BYTES - sizeof ELLIPSIS, text);
    for (unsigned char *at = (unsigned char *)clean; *at; at++) {
        const size_t size = *at >= 0xF0 ? 4 : *at == 0xEF ? 3 : 0;
        if (size && ((at[size - 2] == 0xBF && at[size - 1] >= 0xBE) ||
                     (size == 3 && at[1] == 0xB7 && at[2] >= 0x90 && at[2] <= 0xAF))) {
            memset(at, '?', size);
        }
    }
}

static void choose(const vz_canvas *canvas, vz_face face) {
    cairo_select_font_face(canvas->cairo, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                           face >= VZ_STRONG ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(canvas->cairo, SIZES[face]);
}

static double advance(const vz_canvas *canvas, const char *clean) {
    cairo_text_extents_t extents;
    cairo_text_extents(canvas->cairo, clean, &extents);
    return extents.x_advance;
}

double vz_text_width(const vz_canvas *canvas, vz_face face, const char *text) {
    char clean[MOST_BYTES];
    make_printable(clean, text);
    choose(canvas, face);
    return advance(canvas, clean);
}

double vz_text(const vz_canvas *canvas, vz_xy at, vz_style style, const char *text) {
    char clean[MOST_BYTES];
    make_printable(clean, text);
    choose(canvas, style.face);
    const double width = advance(canvas, clean);
    const vz_rect start =
        vz_snap(canvas, (vz_rect){at.x - width * style.align / 2, at.y + 0.36 * SIZES[style.face], 0, 0});
    vz_use(canvas, style.colour, 1);
    cairo_move_to(canvas->cairo, start.x, start.y);
    cairo_show_text(canvas->cairo, clean);
    cairo_new_path(canvas->cairo);
    return width;
}

// How many bytes of whole characters fit a width.
static size_t fitting(const vz_canvas *canvas, char *clean, double width) {
    size_t fits = 0;
    for (size_t too_long = strlen(clean) + 1; too_long - fits > 1;) {
        const size_t middle = (fits + too_long) / 2;
        size_t end = middle;
        while ((clean[end] & 0xC0) == 0x80) {
            end++;
        }
        const char kept = clean[end];
        clean[end] = '\0';
        *(advance(canvas, clean) <= width ? &fits : &too_long) = middle;
        clean[end] = kept;
    }
    while (fits > 0 && (clean[fits] & 0xC0) == 0x80) {
        fits--;
    }
    return fits;
}

double vz_text_in(const vz_canvas *canvas, vz_rect rect, vz_style style, const char *text) {
    char clean[MOST_BYTES];
    make_printable(clean, text);
    choose(canvas, style.face);
    if (advance(canvas, clean) > rect.width + 0.01) {
        memcpy(clean + fitting(canvas, clean, rect.width - advance(canvas, ELLIPSIS)), ELLIPSIS,
               sizeof ELLIPSIS);
    }
    return vz_text(canvas, (vz_xy){rect.x + rect.width * style.align / 2, vz_middle(rect).y}, style, clean);
}

void vz_tag(const vz_canvas *canvas, vz_xy at, vz_style style, const char *text) {
    const double width = vz_text_width(canvas, style.face, text);
    vz_tint(canvas, (vz_rect){at.x - width * style.align / 2 - 5, at.y - 9, width + 10, VZ_LINE},
            canvas->theme->panel, 0.88);
    vz_text(canvas, at, style, text);
}

void vz_text_upward(const vz_canvas *canvas, vz_xy at, vz_style style, const char *text) {
    const vz_rect origin = vz_snap(canvas, (vz_rect){at.x, at.y, 0, 0});
    cairo_save(canvas->cairo);
    const cairo_matrix_t quarter_turn = {0, -1, 1, 0, origin.x, origin.y};
    cairo_transform(canvas->cairo, &quarter_turn);
    vz_text(canvas, (vz_xy){0, 0}, (vz_style){style.face, style.colour, VZ_CENTRE}, text);
    cairo_restore(canvas->cairo);
}

// Moves the text's next line to `line`, and returns what is left.
static char *take_line(const vz_canvas *canvas, char *text, double width, char line[MOST_BYTES]) {
    size_t length = fitting(canvas, text, width);
    size_t space = length;
    while (text[length] && space > 0 && text[space] != ' ') {
        space--;
    }
    length = space > 0 ? space : length > 0 ? length : strlen(text);
    snprintf(line, MOST_BYTES, "%.*s", (int)length, text);
    return text + length + (text[length] == ' ');
}

void vz_paragraph(const vz_canvas *canvas, vz_rect *rest, vz_style style, const char *text) {
    char clean[MOST_BYTES];
    make_printable(clean, text);
    for (char *left = clean; *left && rest->height >= VZ_LINE - 0.01;) {
        char line[MOST_BYTES];
        const vz_rect row = vz_cut_top(rest, VZ_LINE);
        const char *all = left;
        choose(canvas, style.face);
        left = take_line(canvas, left, row.width, line);
        vz_text_in(canvas, row, style, rest->height >= VZ_LINE - 0.01 ? line : all);
    }
}

double vz_paragraph_height(const vz_canvas *canvas, double width, vz_face face, const char *text) {
    char clean[MOST_BYTES];
    make_printable(clean, text);
    choose(canvas, face);
    double height = 0;
    for (char *left = clean; *left; height += VZ_LINE) {
        char line[MOST_BYTES];
        left = take_line(canvas, left, width, line);
    }
    return height;
}
