// The pages of scanning: its speedup, and the errors of a tilted beam.
#include "dryvat/scan.h"
#include "view/model.h"

static const char PIXEL_KEY[] = "projector.pixel_um", EXPOSURE_KEY[] = "process.exposure_s";

// One of the two settings that the speedup is plotted over. The axis shows its value times `factor`.
typedef struct variable {
    const char *key, *unit;
    double factor;
    vz_axis axis;
} variable;

static bool trace_speedup(dv_setup *setup, const variable *along, vz_xy *points, double *most,
                          dv_error *error) {
    for (int i = 0; i < VZ_CURVE_POINTS; i++) {
        const double x = vz_curve_x(along->axis, i);
        dv_settings *settings = vz_settings_with(setup, along->key, x / along->factor, error);
        dv_speedup speedup;
        const bool done = settings && dv_calc_speedup(settings, &speedup, error);
        dv_settings_free(settings);
        if (!done) {
            return false;
        }
        points[i] = (vz_xy){x, speedup.speedup};
        *most = fmax(*most, speedup.speedup);
    }
    return true;
}

// Three curves: at half, once and twice the present value of the other variable.
static bool draw_speedups(const vz_bench *bench, vz_rect rect, const variable *along, const variable *other,
                          double present, const char *title, dv_error *error) {
    enum { CURVES = 3 };
    const vz_theme *theme = bench->ui->canvas.theme;
    vz_xy points[CURVES][VZ_CURVE_POINTS];
    vz_words labels[CURVES];
    double most = 0;
    dv_setup *setup = dv_setup_copy(bench->setup, error);
    bool done = setup != NULL;
    for (int i = 0; done && i < CURVES; i++) {
        const double value = vz_bench_value(bench, other->key) * pow(2, i - 1);
        dv_settings_free(vz_settings_with(setup, other->key, value, error));
        labels[i] = vz_say("%s %s", vz_number(value * other->factor, 3).text, other->unit);
        done = trace_speedup(setup, along, points[i], &most, error);
    }
    dv_setup_free(setup);
    if (done) {
        const vz_key keys[CURVES] = {
            {theme->orange, labels[0].text}, {theme->blue, labels[1].text}, {theme->purple, labels[2].text}};
        const vz_chart chart =
            vz_chart_draw(&bench->ui->canvas, rect, along->axis, vz_axis_around(0, most, title));
        for (int i = 0; i < 2 * CURVES; i += 2) {
            vz_chart_line(&chart, points[(i + 2) % CURVES], VZ_CURVE_POINTS, keys[(i + 2) % CURVES].colour);
        }
        vz_chart_keys(&chart, keys, CURVES);
        vz_chart_mark(&chart, vz_bench_value(bench, along->key) * along->factor, present,
                      vz_say("%.2f", present).text, true);
    }
    return done;
}

static bool draw_speedup(const vz_bench *bench, vz_rect charts, vz_rect *side, dv_error *error) {
    dv_speedup now;
    if (!dv_calc_speedup(bench->settings, &now, error)) {
        return false;
    }
    const double mm_per_um = vz_bench_value(bench, "projector.columns") / 1000;
    const double length_mm = vz_bench_value(bench, PIXEL_KEY) * mm_per_um;
    const variable size = {
        PIXEL_KEY,
        "mm",
        mm_per_um,
        {fmin(1, length_mm), fmax(100, length_mm), "Image length along the scan (mm)", VZ_LOG}};
    const variable cure = {EXPOSURE_KEY, "s", 1, {0.05, 20, "Cure time (s)", VZ_LOG}};
    vz_heading(bench->ui, side, "For one image area");
    vz_readout_number(bench->ui, side, "Image length", length_mm, 1, "mm");
    vz_readout_number(bench->ui, side, "Step and repeat", now.step_repeat_s, 3, "s");
    vz_readout_number(bench->ui, side, "Scanning", now.scanning_s, 3, "s");
    vz_readout_number(bench->ui, side, "Speedup", now.speedup, 2, "");
    vz_readout_number(bench->ui, side, "Frames, hopping light", now.hopping_hz, 1, "Hz");
    vz_readout_number(bench->ui, side, "Frames, moving light", now.moving_hz, 0, "Hz");
    return draw_speedups(bench, vz_cell(charts, 1, 2, 0, 12), &size, &cure, now.speedup,
                         "Speedup over image size, for three cure times", error) &&
           draw_speedups(bench, vz_cell(charts, 1, 2, 1, 12), &cure, &size, now.speedup,
                         "Speedup over cure time, for three image sizes", error);
}

const vz_model VZ_SPEEDUP_MODEL = {
    .title = "Speedup of scanning",
    .text = "Step and repeat pays for a start and a stop at every image. A scan pays only for the exposure, "
            "or for "
            "the travel if that takes longer. The gain is greatest where the two are equal.",
    .needs_stage = true,
    .knobs = (const vz_knob[]){{PIXEL_KEY, "Pixel size", "µm", 1, 90, 0},
                               {EXPOSURE_KEY, "Cure time", "s", 0.05, 20, 0},
                               {"stage.xy_speed_mm_s", "Top speed", "mm/s", 1, 200, 0},
                               {"stage.xy_accel_mm_s2", "Acceleration", "mm/s²", 1, 1000, 0},
                               {0}},
    .draw = draw_speedup};

static bool draw_tilt(const vz_bench *bench, vz_rect charts, vz_rect *side, dv_error *error) {
    const vz_canvas *canvas = &bench->ui->canvas;
    const double marching_mm = vz_bench_value(bench, "process.marching_mm");
    dv_tilt now;
    bool done = dv_calc_tilt(bench->settings, NAN, &now, error);
    const vz_axis x = {0, fmax(4, 1.2 * marching_mm), "Marching distance (mm)", VZ_LINEAR};
    vz_xy focus[VZ_CURVE_POINTS];
    vz_xy size[VZ_CURVE_POINTS];
    vz_xy fan[VZ_CURVE_POINTS];
    dv_tilt last;
    for (int i = 0; done && i < VZ_CURVE_POINTS &&
                    (done = dv_calc_tilt(bench->settings, vz_curve_x(x, i), &last, error));
         i++) {
        focus[i] = (vz_xy){vz_curve_x(x, i), last.focus_error_um};
        size[i] = (vz_xy){focus[i].x, last.size_error_um};
        fan[i] = (vz_xy){focus[i].x, last.fan_size_error_um};
    }
    if (!done) {
        return false;
    }
    const double limit_um = now.depth_of_focus_um / 2;
    vz_chart chart = vz_chart_draw(
        canvas, vz_cell(charts, 1, 2, 0, 12), x,
        vz_axis_around(0, fmax(last.focus_error_um, limit_um), "Focus error at the image's corner (µm)"));
    vz_chart_line(&chart, focus, VZ_CURVE_POINTS, canvas->theme->blue);
    vz_chart_level(&chart, limit_um, canvas->theme->orange, "half the depth of focus");
    vz_chart_upright(&chart, now.max_marching_mm, canvas->theme->orange,
                     vz_say("sharp up to %.2f mm", now.max_marching_mm).text);
    vz_chart_mark(&chart, marching_mm, now.focus_error_um, vz_say("%.1f µm", now.focus_error_um).text, false);
    chart =
        vz_chart_draw(canvas, vz_cell(charts, 1, 2, 1, 12), x,
                      vz_axis_around(0, fmax(last.size_error_um, last.fan_size_error_um), "Size error (µm)"));
    const vz_key keys[] = {{canvas->theme->blue, "Parallel beam"},
                           {canvas->theme->purple, "Rays that fan out"}};
    vz_chart_keys(&chart, keys, DV_COUNT(keys));
    vz_chart_line(&chart, fan, VZ_CURVE_POINTS, keys[1].colour);
    vz_chart_line(&chart, size, VZ_CURVE_POINTS, keys[0].colour);
    vz_chart_mark(&chart, marching_mm, now.size_error_um, NULL, false);
    vz_heading(bench->ui, side, "At the ends of one hop");
    vz_readout_number(bench->ui, side, "Beam tilt", now.tilt_deg, 4, "°");
    vz_readout_number(bench->ui, side, "Focus error", now.focus_error_um, 2, "µm");
    vz_readout_number(bench->ui, side, "Depth of focus", now.depth_of_focus_um, 2, "µm");
    vz_readout_number(bench->ui, side, "Size error", now.size_error_um, 3, "µm");
    vz_readout_number(bench->ui, side, "Exact galvo ratio", now.exact_ratio_deg_mm, 4, "°/mm");
    return true;
}

const vz_model VZ_TILT_MODEL = {
    .title = "Errors of the tilted beam",
    .text = "To hold the image still, the mirror tilts the beam. A longer march needs fewer frames, but more "
            "tilt: "
            "the image stretches a little, and its corners leave the focus.",
    .needs_stage = true,
    .knobs = (const vz_knob[]){{"process.marching_mm", "Marching distance", "mm", 0.1, 10, 0},
                               {"galvo.distance_mm", "Mirror to resin", "mm", 30, 500, 0},
                               {"galvo.lens_diameter_mm", "Lens diameter", "mm", 5, 60, 0},
                               {"galvo.confusion_um", "Blur that counts as sharp", "µm", 1, 50, 0},
                               {0}},
    .draw = draw_tilt};
