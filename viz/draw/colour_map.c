#include "draw/colour_map.h"

// Even samples of the maps by van der Walt, Smith and Firing (CC0).
enum { STOPS = 11 };
static const vz_colour VIRIDIS[STOPS] = {0x440154, 0x482475, 0x414487, 0x355F8D, 0x2A788E, 0x21918C,
                                         0x22A884, 0x44BF70, 0x7AD151, 0xBDDF26, 0xFDE725};
static const vz_colour INFERNO[STOPS] = {0x000004, 0x160B39, 0x420A68, 0x6A176E, 0x932667, 0xBC3754,
                                         0xDD513A, 0xF37819, 0xFCA50A, 0xF6D746, 0xFCFFA4};

vz_colour vz_map_colour(vz_map map, double share) {
    share = vz_clamp(share, 0, 1);
    if (map == VZ_GRAYS) {
        return vz_mix(0x000000, 0xFFFFFF, share);
    }
    const vz_colour *stops = map == VZ_VIRIDIS ? VIRIDIS : INFERNO;
    const int below = (int)fmin(share * (STOPS - 1), STOPS - 2);
    return vz_mix(stops[below], stops[below + 1], share * (STOPS - 1) - below);
}

void vz_map_shades(vz_map map, vz_colour shades[VZ_SHADES]) {
    for (int i = 0; i < VZ_SHADES; i++) {
        shades[i] = vz_map_colour(map, i / (VZ_SHADES - 1.0));
    }
}

void vz_map_legend(const vz_canvas *canvas, vz_rect rect, vz_map map, vz_axis axis, double mark) {
    const vz_theme *theme = canvas->theme;
    vz_cut_top(&rect, 6);
    vz_rect bar = vz_cut_top(&rect, 14);
    vz_cut_right(&bar, 10);
    const vz_rect label = vz_cut_left(&bar, vz_text_width(canvas, VZ_SMALL, axis.label) + 12);
    vz_text_in(canvas, label, (vz_style){VZ_SMALL, theme->text, VZ_LEFT}, axis.label);
    bar = vz_snap(canvas, vz_inset(bar, 0, 1));
    cairo_pattern_t *ramp = cairo_pattern_create_linear(bar.x, 0, vz_right(bar), 0);
    for (int i = 0; i < STOPS; i++) {
        const vz_colour colour = vz_map_colour(map, i / (STOPS - 1.0));
        cairo_pattern_add_color_stop_rgb(ramp, i / (STOPS - 1.0), (colour >> 16) / 255.0,
                                         (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0);
    }
    cairo_set_source(canvas->cairo, ramp);
    cairo_rectangle(canvas->cairo, bar.x, bar.y, bar.width, bar.height);
    cairo_fill(canvas->cairo);
    cairo_pattern_destroy(ramp);
    vz_outline(canvas, bar, theme->rule, 1);
    const vz_ticks ticks = vz_axis_ticks(axis, bar.width / 40);
    for (int i = 0; i < ticks.count; i++) {
        const vz_xy foot = {bar.x + bar.width * vz_axis_share(axis, ticks.values[i]), vz_bottom(bar)};
        vz_line(canvas, foot, (vz_xy){foot.x, foot.y + 3}, theme->rule, 1);
        vz_text(canvas, (vz_xy){foot.x, foot.y + 12}, (vz_style){VZ_SMALL, theme->muted, VZ_CENTRE},
                vz_number(ticks.values[i], 4).text);
    }
    if (mark >= axis.low && mark <= axis.high) {
        const double x = bar.x + bar.width * vz_axis_share(axis, mark);
        vz_line(canvas, (vz_xy){x, bar.y}, (vz_xy){x, vz_bottom(bar) - 1}, 0xFFFFFF, 2);
    }
}
