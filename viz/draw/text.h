// Text. Any bytes may be passed: what is not printable UTF-8 shows as '?'.
#pragma once

#include "draw/canvas.h"

typedef enum vz_face { VZ_BODY, VZ_SMALL, VZ_STRONG, VZ_TITLE, VZ_HUGE } vz_face;
typedef enum vz_align { VZ_LEFT, VZ_CENTRE, VZ_RIGHT } vz_align;

typedef struct vz_style {
    vz_face face;
    vz_colour colour;
    vz_align align;
} vz_style;

enum { VZ_LINE = 18 };

// A short text by value, for use within one expression.
typedef struct vz_words {
    char text[200];
} vz_words;
vz_words vz_say(const char *format, ...) DV_PRINTF(1, 2);

// To that many significant digits, with a true minus sign and no trailing zeros. A dash for NAN.
vz_words vz_number(double value, int digits);

// With a fixed count of decimals.
vz_words vz_decimals(double value, int decimals);

// A number and its unit, with the library's "um" as "µm" and the like.
vz_words vz_with_unit(vz_words number, const char *unit);

// "1 layer", "2 layers".
vz_words vz_count(int count, const char *noun);

// "Layer 3" or "Layers 3 to 9".
vz_words vz_layer_range(int first, int last);

double vz_text_width(const vz_canvas *canvas, vz_face face, const char *text);

// One line, whose middle is at the height of `at`. Returns its width.
double vz_text(const vz_canvas *canvas, vz_xy at, vz_style style, const char *text);

// One line in the middle of a rectangle's height. What does not fit gives way to an ellipsis.
double vz_text_in(const vz_canvas *canvas, vz_rect rect, vz_style style, const char *text);

// One line on a plate of its own, for use over pictures.
void vz_tag(const vz_canvas *canvas, vz_xy at, vz_style style, const char *text);

// One line that reads upward, centred on `at`.
void vz_text_upward(const vz_canvas *canvas, vz_xy at, vz_style style, const char *text);

// Broken at spaces into lines, which are cut off the top of `rest`.
void vz_paragraph(const vz_canvas *canvas, vz_rect *rest, vz_style style, const char *text);
double vz_paragraph_height(const vz_canvas *canvas, double width, vz_face face, const char *text);
