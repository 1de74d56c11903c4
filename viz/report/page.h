// An HTML page that needs no other file. Its first failure sticks, and vz_page_close tells it.
#pragma once

#include "draw/chart.h"

// In points, which are the page's CSS pixels.
enum { VZ_FULL_WIDTH = 880, VZ_HALF_WIDTH = 428 };

typedef struct vz_page {
    dv_output output;
    dv_progress progress;
    double done; // the share of the page that is written
    dv_error *error;
    bool failed;
} vz_page;

// Writes the head, and the heading with `kind` above it. The subtitle is left open for the caller to fill.
bool vz_page_open(vz_page *page, const char *path, const char *kind, const char *title, dv_progress progress,
                  dv_error *error);
bool vz_page_close(vz_page *page);

// The format is markup, and knows only %s, %d and %%. Each %s is escaped, so no text can become markup.
void vz_html(vz_page *page, const char *format, ...) DV_PRINTF(2, 3);

// Ends the section before it. The lead may be NULL.
void vz_section(vz_page *page, const char *id, const char *title, const char *lead);

// A headline number.
void vz_tile(vz_page *page, const char *label, const char *value, const char *note);

// A square of colour for a legend, with a letter in it that may be empty.
void vz_swatch(vz_page *page, vz_colour colour, const char *letter);

// "12 %", with a decimal where a whole number would claim none or all.
vz_words vz_percent(double share);

// A bar as long as the share.
void vz_share_bar(vz_page *page, double share, vz_colour colour);

typedef struct vz_figure {
    vz_canvas canvas;
    vz_rect rect;
} vz_figure;

// False once the page has failed, or the user has interrupted. Otherwise draw, and then put it on the page.
bool vz_figure_open(vz_page *page, double width, double height, vz_figure *figure);

// `description` stands for the picture where it cannot be seen. The caption may be NULL.
void vz_figure_put(vz_page *page, vz_figure *figure, const char *description, const char *caption);
