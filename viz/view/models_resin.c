// The pages of the resin: how it cures, how it flows back, and how it clings.
#include "dryvat/meniscus.h"
#include "dryvat/refill.h"
#include "view/model.h"

static const char EXPOSURE_KEY[] = "process.exposure_s";

static bool trace_cure(const vz_bench *bench, vz_axis doses, const dv_cure_point *now, vz_xy *by_dose,
                       vz_xy *by_gray, dv_error *error) {
    dv_setup *setup = dv_setup_copy(bench->setup, error);
    bool done = setup != NULL;
    for (int i = 0; done && i < VZ_CURVE_POINTS; i++) {
        const int gray = 255 * i / (VZ_CURVE_POINTS - 1);
        dv_settings *settings =
            vz_settings_with(setup, EXPOSURE_KEY, vz_curve_x(doses, i) / now->irradiance_mw_cm2, error);
        dv_cure_point full;
        dv_cure_point dimmed;
        done = settings && dv_calc_cure(settings, 255, &full, error) &&
               dv_calc_cure(bench->settings, gray, &dimmed, error);
        if (done) {
            by_dose[i] = (vz_xy){full.dose_mj_cm2, full.cure_depth_um};
            by_gray[i] = (vz_xy){gray, dimmed.cure_depth_um};
        }
        dv_settings_free(settings);
    }
    dv_setup_free(setup);
    return done;
}

static bool draw_cure(const vz_bench *bench, vz_rect charts, vz_rect *side, dv_error *error) {
    const vz_canvas *canvas = &bench->ui->canvas;
    const double layer_um = 1000 * vz_bench_value(bench, "process.layer_mm");
    dv_cure_point now;
    vz_xy by_dose[VZ_CURVE_POINTS];
    vz_xy by_gray[VZ_CURVE_POINTS];
    if (!dv_calc_cure(bench->settings, 255, &now, error)) {
        return false;
    }
    const vz_axis doses = {pow(10, floor(log10(0.8 * now.ec_mj_cm2))),
                           pow(10, ceil(log10(fmax(5 * now.ec_mj_cm2, 1.2 * now.dose_mj_cm2)))),
                           "Dose (mJ/cm²)", VZ_LOG};
    if (!trace_cure(bench, doses, &now, by_dose, by_gray, error)) {
        return false;
    }
    const vz_words depth = vz_say("%.1f µm", now.cure_depth_um);
    vz_chart chart = vz_chart_draw(
        canvas, vz_cell(charts, 1, 2, 0, 12), doses,
        vz_axis_around(0, fmax(by_dose[VZ_CURVE_POINTS - 1].y, layer_um), "Cure depth over dose (µm)"));
    vz_chart_line(&chart, by_dose, VZ_CURVE_POINTS, canvas->theme->blue);
    vz_chart_level(&chart, layer_um, canvas->theme->orange, "one layer");
    vz_chart_upright(&chart, now.ec_mj_cm2, canvas->theme->muted, NULL);
    vz_chart_mark(&chart, now.dose_mj_cm2, now.cure_depth_um, NULL, false);
    vz_chart_keys(&chart, &(vz_key){canvas->theme->text, vz_say("This exposure: %s", depth.text).text}, 1);
    vz_tag(canvas, (vz_xy){vz_chart_point(&chart, now.ec_mj_cm2, 0).x, chart.plot.y + 12},
           (vz_style){VZ_SMALL, canvas->theme->muted, VZ_CENTRE}, "Ec");
    chart = vz_chart_draw(canvas, vz_cell(charts, 1, 2, 1, 12), (vz_axis){0, 255, "Gray", VZ_WHOLE},
                          vz_axis_around(0, 1.1 * fmax(now.cure_depth_um, layer_um),
                                         "Cure depth over gray, at this exposure (µm)"));
    vz_chart_line(&chart, by_gray, VZ_CURVE_POINTS, canvas->theme->blue);
    vz_chart_level(&chart, layer_um, canvas->theme->orange, "one layer");
    vz_heading(bench->ui, side, "One exposure at full gray");
    vz_readout_number(bench->ui, side, "Dose", now.dose_mj_cm2, 2, "mJ/cm²");
    vz_readout(bench->ui, side, "Cure depth", depth.text);
    vz_readout_number(bench->ui, side, "In layers", now.cure_depth_um / layer_um, 2, "");
    return true;
}

const vz_model VZ_CURE_MODEL = {
    .title = "The working curve",
    .text = "Light fades by a factor of e in each Dp of resin, which turns solid where the dose passes Ec. "
            "So the "
            "depth is Dp ln(dose / Ec). A layer bonds only if that is more than its height.",
    .knobs = (const vz_knob[]){{EXPOSURE_KEY, "Exposure", "s", 0.05, 60, 0},
                               {"projector.irradiance_mw_cm2", "Irradiance", "mW/cm²", 0.5, 100, 0},
                               {"resin.dp_um", "Penetration depth Dp", "µm", 20, 1000, 0},
                               {"resin.ec_mj_cm2", "Critical dose Ec", "mJ/cm²", 0.1, 100, 0},
                               {"projector.gamma", "Gamma", "", 0.5, 3, 0.1},
                               {0}},
    .draw = draw_cure};

static bool draw_refill(const vz_bench *bench, vz_rect charts, vz_rect *side, dv_error *error) {
    (void)error;
    const vz_canvas *canvas = &bench->ui->canvas;
    const vz_axis speeds = {0.005, 1, "Rise speed (mm/s)", VZ_LOG};
    const dv_refill_point now = dv_calc_refill(bench->settings, NAN);
    vz_xy square[VZ_CURVE_POINTS];
    vz_xy wall[VZ_CURVE_POINTS];
    for (int i = 0; i < VZ_CURVE_POINTS; i++) {
        const dv_refill_point point = dv_calc_refill(bench->settings, vz_curve_x(speeds, i));
        square[i] = (vz_xy){point.rise_speed_mm_s, point.mfd_mm};
        wall[i] = (vz_xy){point.rise_speed_mm_s, point.wall_half_width_mm};
    }
    const vz_chart chart =
        vz_chart_draw(canvas, charts, speeds,
                      vz_axis_around(0, square[0].y, "Fill distance from which resin starves (mm)"));
    const vz_key keys[] = {{canvas->theme->blue, "A square: the MFD"},
                           {canvas->theme->orange, "A long wall"}};
    vz_chart_keys(&chart, keys, DV_COUNT(keys));
    vz_chart_line(&chart, wall, VZ_CURVE_POINTS, keys[1].colour);
    vz_chart_line(&chart, square, VZ_CURVE_POINTS, keys[0].colour);
    vz_chart_mark(&chart, now.rise_speed_mm_s, now.mfd_mm, vz_say("%.2f mm", now.mfd_mm).text, true);
    vz_heading(bench->ui, side, "At this speed");
    vz_readout_number(bench->ui, side, "MFD", now.mfd_mm, 2, "mm");
    vz_readout_number(bench->ui, side, "Widest square", 2 * now.mfd_mm, 2, "mm");
    vz_readout_number(bench->ui, side, "Thickest long wall", 2 * now.wall_half_width_mm, 2, "mm");
    vz_readout_number(bench->ui, side, "Light for each layer", now.exposure_s, 2, "s");
    return true;
}

const vz_model VZ_REFILL_MODEL = {
    .title = "How far resin flows",
    .text =
        "Under a part that rises steadily, resin must flow in from the outline. It reaches only so far: the "
        "maximum fillable distance, or MFD. Four times the speed, or the viscosity, halves it.",
    .knobs = (const vz_knob[]){{"process.rise_speed_mm_s", "Rise speed", "mm/s", 0.005, 1, 0},
                               {"resin.viscosity_pa_s", "Viscosity", "Pa s", 0.01, 10, 0},
                               {"vat.mfd_mm", "MFD as measured", "mm", 0.5, 10, 0},
                               {0}},
    .draw = draw_refill};

static void fill_corner(const vz_chart *chart, dv_meniscus_corner corner,
                        const dv_meniscus_profile *profile) {
    const vz_theme *theme = chart->canvas->theme;
    const vz_xy solid_mm[] = {
        {chart->x.low, corner.wall_mm},  {0, corner.wall_mm},         {0, 0}, {corner.floor_mm, 0},
        {corner.floor_mm, chart->y.low}, {chart->x.low, chart->y.low}};
    vz_xy solid[DV_COUNT(solid_mm)];
    vz_xy surface[DV_PROFILE_POINTS];
    vz_xy liquid[DV_PROFILE_POINTS + 1] = {vz_chart_point(chart, 0, 0)};
    for (size_t i = 0; i < DV_COUNT(solid); i++) {
        solid[i] = vz_chart_point(chart, solid_mm[i].x, solid_mm[i].y);
    }
    for (int i = 0; i < DV_PROFILE_POINTS; i++) {
        surface[i] = (vz_xy){profile->points_mm[i][0], profile->points_mm[i][1]};
        liquid[i + 1] = vz_chart_point(chart, surface[i].x, surface[i].y);
    }
    vz_clip(chart->canvas, chart->plot);
    vz_polygon(chart->canvas, solid, DV_COUNT(solid), theme->rule, 1);
    vz_polygon(chart->canvas, liquid, DV_COUNT(liquid), theme->green, 0.35);
    vz_unclip(chart->canvas);
    vz_chart_line(chart, surface, DV_PROFILE_POINTS, theme->green);
}

static bool draw_meniscus(const vz_bench *bench, vz_rect charts, vz_rect *side, dv_error *error) {
    static const char *const cases[] = {"1: free at both ends", "2: held at the wall's edge",
                                        "3: held at the floor's edge", "4: held at both edges"};
    const vz_canvas *canvas = &bench->ui->canvas;
    const dv_meniscus_corner corner = dv_meniscus_corner_of(bench->settings, bench->wall_mm, bench->floor_mm);
    dv_meniscus_profile profile;
    if (!dv_calc_meniscus(corner, &profile, error)) {
        return false;
    }
    const vz_rect plot = vz_chart_plot(charts, true);
    const double point_mm =
        1.2 * fmax(fmax(corner.floor_mm, 2) / plot.width, fmax(corner.wall_mm, 1) / plot.height);
    const double margin_mm = 0.08 * plot.height * point_mm;
    const vz_chart chart = vz_chart_draw(
        canvas, charts,
        (vz_axis){-margin_mm, plot.width * point_mm - margin_mm, "From the wall (mm)", VZ_LINEAR},
        (vz_axis){-margin_mm, plot.height * point_mm - margin_mm, "Height above the floor (mm)", VZ_LINEAR});
    const vz_key keys[] = {{canvas->theme->rule, "Cured step"}, {canvas->theme->green, "Liquid resin"}};
    vz_chart_keys(&chart, keys, DV_COUNT(keys));
    fill_corner(&chart, corner, &profile);
    vz_heading(bench->ui, side, "In this corner");
    vz_readout(bench->ui, side, "Case", cases[(int)vz_clamp(profile.case_number, 1, 4) - 1]);
    vz_readout_number(bench->ui, side, "Up the wall", profile.wall_reach_mm, 3, "mm");
    vz_readout_number(bench->ui, side, "Along the floor", profile.floor_reach_mm, 3, "mm");
    vz_readout_number(bench->ui, side, "Section", profile.area_mm2, 3, "mm²");
    return true;
}

const vz_model VZ_MENISCUS_MODEL = {
    .title = "The meniscus",
    .text = "When a step leaves the resin, surface tension holds a fillet of liquid in its corner, against "
            "gravity. "
            "Curing that fillet turns a flight of stairs into a smooth slope.",
    .knobs = (const vz_knob[]){{VZ_WALL_KNOB, "Height of the wall", "mm", 0.1, 3, 0.05},
                               {VZ_FLOOR_KNOB, "Length of the floor", "mm", 0.1, 10, 0.1},
                               {"resin.contact_angle_deg", "Contact angle", "°", 0, 80, 1},
                               {"resin.capillary_height_mm", "Capillary height", "mm", 0.2, 3, 0.05},
                               {0}},
    .draw = draw_meniscus};
