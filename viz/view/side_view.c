// The machine from the side. X is to scale; the optics are a sketch.
#include "view/events.h"
#include "view/machine.h"
#include "view/solid.h"

static const vz_colour METAL = 0x8794A6, CASE = 0x3C4656, RESIN = 0x2FC79A, CURED = 0xD9DFE8, BEAM = 0xB99CFF;
static const double DRAWN_MIRROR_DEG = 14, DRAWN_TILT_DEG = 4;
// A longer way than this many images is shown a stretch at a time, so that a hop stays large enough to see.
static const double MOST_IMAGES_SHOWN = 10, IMAGES_IN_A_STRETCH = 6;

// Heights are in points from the lit surface: towards the optics if positive, towards the plate if negative.
typedef struct scene {
    const vz_canvas *canvas;
    const vz_machine *machine;
    const dv_result *result;
    const vz_moment *moment;
    vz_chart chart;
    double surface_y, sign;
    double optics, build; // the room on either side
    double points_per_z_mm;
    double vat_left_mm, vat_right_mm;
} scene;

static double x_of(const scene *view, double x_mm) {
    return vz_chart_point(&view->chart, x_mm, 0).x;
}

static vz_xy at(const scene *view, double x, double height) {
    return (vz_xy){x, view->surface_y + view->sign * height};
}

static vz_rect box(const scene *view, double left, double right, double from, double to) {
    return (vz_rect){left, fmin(at(view, 0, from).y, at(view, 0, to).y), right - left, fabs(to - from)};
}

static void label(const scene *view, vz_xy place, vz_align align, const char *text) {
    const vz_rect plot = view->chart.plot;
    const double width = vz_text_width(view->canvas, VZ_SMALL, text);
    place.x = vz_clamp(place.x - width * align / 2, plot.x + 6, vz_right(plot) - width - 6);
    vz_text(view->canvas, place, (vz_style){VZ_SMALL, view->canvas->theme->muted, VZ_LEFT}, text);
}

static void draw_vat(const scene *view) {
    const double left = x_of(view, view->vat_left_mm);
    const double right = x_of(view, view->vat_right_mm);
    const bool is_deep = view->machine->is_top_down;
    const double depth = is_deep ? view->build - 6 : fmin(22, view->build / 5);
    const vz_xy hinge = at(view, left, 0);
    cairo_t *cairo = view->canvas->cairo;
    const double tilt = view->sign * view->moment->state.vat_tilt * DRAWN_TILT_DEG * M_PI / 180;
    cairo_save(cairo);
    cairo_translate(cairo, hinge.x, hinge.y);
    cairo_rotate(cairo, tilt);
    cairo_translate(cairo, -hinge.x, -hinge.y);
    vz_tint(view->canvas, box(view, left, right, -depth, 0), RESIN, 0.24);
    vz_fill(view->canvas, box(view, left - 5, left, is_deep ? -depth : -depth - 12, is_deep ? 10 : 4), METAL);
    vz_fill(view->canvas, box(view, right, right + 5, is_deep ? -depth : -depth - 12, is_deep ? 10 : 4),
            METAL);
    vz_tint(view->canvas,
            is_deep ? box(view, left - 5, right + 5, -depth - 4, -depth) : box(view, left, right, 0, 4),
            is_deep ? METAL : 0x9AD0F5, is_deep ? 1 : 0.6);
    cairo_restore(cairo);

    const double sweep = view->moment->state.sweep;
    if (sweep > 0) {
        const double x = left + sweep * (right - left);
        const vz_xy blade[] = {at(view, x, 0), at(view, x - 6, 22), at(view, x + 6, 22)};
        vz_polygon(view->canvas, blade, DV_COUNT(blade), METAL, 1);
        label(view, at(view, x + 10, 16), VZ_LEFT, "sweeper");
    }
}

static void draw_part(const scene *view, const vz_volume *volume) {
    const vz_moment *moment = view->moment;
    const dv_layer *layer = vz_layer(view->result, moment->layer);
    size_t count = 0;
    const dv_exposure *exposures = vz_layer_exposures(view->result, moment->layer, &count);
    const double z_mm = moment->state.position_mm[DV_ACTOR_Z];
    const bool has_begun = count > 0 && exposures[0].start_s <= moment->time_s;
    const double built_mm = fmin(layer->z_mm - (has_begun ? 0 : layer->thickness_mm), z_mm);
    const double plate = -z_mm * view->points_per_z_mm;
    const vz_rect extent = vz_part_extent_mm(view->result, VZ_CUT_XZ);
    const double left = x_of(view, extent.x) - 10;
    const double right = x_of(view, vz_right(extent)) + 10;
    if (volume) {
        const double top = plate + volume->size_mm.z_mm * view->points_per_z_mm;
        const vz_rect whole = box(view, x_of(view, volume->origin.x_mm),
                                  x_of(view, volume->origin.x_mm + volume->size_mm.x_mm), plate, top);
        vz_clip(view->canvas,
                box(view, left, right, plate, plate + fmax(built_mm, 0) * view->points_per_z_mm));
        vz_volume_paint_outline(volume, view->canvas, whole, view->sign < 0, CURED);
        vz_unclip(view->canvas);
    }
    vz_fill(view->canvas, box(view, left, right, plate - 7, plate), METAL);
    const double middle = (left + right) / 2;
    vz_fill(view->canvas,
            box(view, middle - 6, middle + 6, -view->build + (view->machine->is_top_down ? 6 : 0), plate - 7),
            CASE);
}

static void draw_light(const scene *view, vz_xy source, double spread) {
    const vz_moment *moment = view->moment;
    const double left = x_of(view, moment->image_mm.x);
    const double right = x_of(view, vz_right(moment->image_mm));
    const vz_xy cone[] = {
        {source.x - spread, source.y}, {source.x + spread, source.y}, at(view, right, 0), at(view, left, 0)};
    if (moment->state.light > 0) {
        vz_polygon(view->canvas, cone, DV_COUNT(cone), BEAM, 0.34);
        vz_fill(view->canvas, box(view, left, right, -1, 3), BEAM);
    }
}

// The projector shines sideways at the mirror, which folds the beam onto the resin.
static void draw_carriage(const scene *view) {
    const vz_canvas *canvas = view->canvas;
    const vz_moment *moment = view->moment;
    const double x = x_of(view, moment->stage_mm.x);
    const double rail = view->optics - 10;
    const vz_xy pivot = at(view, x, rail - 36);
    const bool has_mirror = view->machine->widest_galvo_deg > 0;
    const double turn_deg =
        has_mirror ? DRAWN_MIRROR_DEG * moment->state.galvo_deg / view->machine->widest_galvo_deg : 0;
    const double angle = (45 - turn_deg) * M_PI / 180;
    const vz_xy half = {22 * cos(angle), -view->sign * 22 * sin(angle)};
    vz_fill(canvas, box(view, view->chart.plot.x, vz_right(view->chart.plot), rail, rail + 3),
            canvas->theme->rule);
    vz_fill_rounded(canvas, box(view, x - 124, x + 30, rail - 13, rail), 3, canvas->theme->blue);
    draw_light(view, pivot, 5);
    if (moment->state.light > 0) {
        vz_tint(canvas, (vz_rect){x - 50, pivot.y - 5, 50, 10}, BEAM, 0.5);
        vz_dashed_line(canvas, pivot, at(view, x, 5), canvas->theme->blue);
        vz_line(canvas, pivot, at(view, x_of(view, vz_middle(moment->image_mm).x), 0), BEAM, 1.6);
    }
    vz_fill_rounded(canvas, box(view, x - 122, x - 54, rail - 52, rail - 13), 4, CASE);
    vz_fill(canvas, (vz_rect){x - 54, pivot.y - 8, 7, 16}, METAL);
    vz_text(canvas, at(view, x - 88, rail - 32), (vz_style){VZ_SMALL, canvas->theme->text, VZ_CENTRE},
            "projector");
    vz_text(canvas, at(view, x - 47, rail - 7), (vz_style){VZ_SMALL, canvas->theme->page, VZ_CENTRE},
            "stage");
    vz_line(canvas, pivot, at(view, x, rail - 15), CASE, 4);
    vz_line(canvas, (vz_xy){pivot.x - half.x, pivot.y - half.y}, (vz_xy){pivot.x + half.x, pivot.y + half.y},
            has_mirror ? canvas->theme->green : METAL, 4);
    label(view, (vz_xy){x + 26, pivot.y + 4 * view->sign}, VZ_LEFT, "mirror");
    const double pace =
        moment->state.speed_mm_s[DV_ACTOR_X] / vz_setting(view->result, "stage.xy_speed_mm_s");
    const double tail = pace > 0 ? x + 36 : x - 130;
    vz_arrow(canvas, at(view, tail, rail - 6), at(view, tail + 46 * vz_clamp(pace, -1, 1), rail - 6),
             canvas->theme->blue);
}

static void draw_fixed_light(const scene *view) {
    const double x = x_of(view, view->moment->stage_mm.x);
    const double lens = view->optics - 34;
    draw_light(view, at(view, x, lens), 12);
    vz_fill(view->canvas, box(view, x - 14, x + 14, lens, lens + 6), METAL);
    vz_fill_rounded(view->canvas, box(view, x - 52, x + 52, lens + 6, lens + 30), 4, CASE);
    vz_text(view->canvas, at(view, x, lens + 18), (vz_style){VZ_SMALL, view->canvas->theme->text, VZ_CENTRE},
            "light source");
}

static vz_axis choose_stretch(const scene *view, vz_rect plot) {
    const vz_machine *machine = view->machine;
    const double middle_mm = vz_middle(machine->reach_mm).x;
    if (!machine->scans) {
        const double span_mm =
            fmax(1.25 * machine->reach_mm.width, machine->highest_mm / (view->build - 34) * plot.width);
        return (vz_axis){middle_mm - span_mm / 2, middle_mm + span_mm / 2, "X (mm)", VZ_LINEAR};
    }
    // The projector stands to the left of the mirror, and needs room there.
    const double vat_mm = 1.04 * (view->vat_right_mm - view->vat_left_mm);
    const bool is_whole = machine->reach_mm.width < MOST_IMAGES_SHOWN * machine->image_mm.x;
    const bool holds_vat = vat_mm < MOST_IMAGES_SHOWN * machine->image_mm.x;
    const double span_mm = (is_whole    ? fmax(machine->reach_mm.width, vat_mm)
                            : holds_vat ? vat_mm
                                        : IMAGES_IN_A_STRETCH * machine->image_mm.x) *
                           plot.width / (plot.width - 110);
    const double pitch_mm = span_mm * (plot.width - 160) / plot.width;
    const double centre_mm =
        middle_mm - 45 * span_mm / plot.width +
        (is_whole ? 0 : pitch_mm * round((view->moment->stage_mm.x - middle_mm) / pitch_mm));
    return (vz_axis){centre_mm - span_mm / 2, centre_mm + span_mm / 2, "X (mm)", VZ_LINEAR};
}

static void draw_title(const scene *view, vz_rect row) {
    const vz_theme *theme = view->canvas->theme;
    const vz_machine *machine = view->machine;
    const vz_key keys[] = {{METAL, "Plate"}, {CURED, "Part"}, {vz_mix(theme->page, RESIN, 0.4), "Resin"}};
    vz_chart_keys(&view->chart, keys, DV_COUNT(keys));
    vz_text_in(view->canvas, row, (vz_style){VZ_STRONG, theme->text, VZ_LEFT}, "From the side");
    const vz_words words =
        machine->widest_galvo_deg > 0
            ? vz_say("The mirror's turn is exaggerated ×%.0f. Heights are not to scale.",
                     DRAWN_MIRROR_DEG / machine->widest_galvo_deg)
            : vz_say("%s", machine->scans                                ? "Heights are not to scale."
                           : machine->moves_vat && !machine->is_top_down ? "The tilt is a sketch."
                                                                         : "");
    const vz_rect plot = view->chart.plot;
    const vz_xy place = machine->scans
                            ? (vz_xy){row.x + 112, vz_middle(row).y}
                            : (vz_xy){plot.x + 8, machine->is_top_down ? plot.y + 12 : vz_bottom(plot) - 12};
    vz_text(view->canvas, place, (vz_style){VZ_SMALL, theme->muted, VZ_LEFT}, words.text);
}

void vz_draw_side_view(const vz_canvas *canvas, vz_rect rect, const vz_machine *machine,
                       const dv_result *result, const vz_moment *moment, const vz_volume *volume) {
    // There is no Y axis to leave room for.
    const double unused = vz_chart_plot(rect, true).x - rect.x - 12;
    const vz_rect wider = {rect.x - unused, rect.y, rect.width + unused, rect.height};
    const vz_rect plot = vz_snap(canvas, vz_chart_plot(wider, true));
    const vz_rect lit = machine->scans ? vz_part_extent_mm(result, VZ_CUT_XZ) : machine->reach_mm;
    const double margin_mm = machine->scans ? 0.6 * machine->image_mm.x + 0.04 * lit.width : 0.06 * lit.width;
    scene view = {canvas,
                  machine,
                  result,
                  moment,
                  .sign = machine->is_top_down ? -1 : 1,
                  .optics = machine->scans ? 0.62 * plot.height : fmin(0.3 * plot.height, 150),
                  .vat_left_mm = lit.x - margin_mm,
                  .vat_right_mm = vz_right(lit) + margin_mm};
    view.build = plot.height - view.optics;
    view.surface_y = machine->is_top_down ? plot.y + view.optics : plot.y + view.build;
    const vz_axis x = choose_stretch(&view, plot);
    const double points_per_mm = plot.width / (x.high - x.low);
    const double fitting = (view.build - 20) / machine->highest_mm;
    view.points_per_z_mm = machine->scans ? fitting : points_per_mm;
    view.chart = vz_chart_draw(canvas, wider, x, (vz_axis){0, 0, "", VZ_LINEAR});
    vz_fill(canvas, plot, canvas->theme->page);
    draw_title(&view, vz_cut_top(&rect, VZ_LINE));
    vz_clip(canvas, plot);
    draw_vat(&view);
    draw_part(&view, volume);
    if (machine->scans) {
        draw_carriage(&view);
    } else {
        draw_fixed_light(&view);
    }
    vz_unclip(canvas);
}
