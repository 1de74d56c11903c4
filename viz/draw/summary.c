#include "draw/summary.h"

vz_words vz_verdict(const dv_summary *summary) {
    const vz_words errors = vz_count(summary->errors, "error");
    const vz_words warnings = vz_count(summary->warnings, "warning");
    if (summary->errors > 0) {
        return summary->warnings > 0 ? vz_say("%s, %s", errors.text, warnings.text) : errors;
    }
    return summary->warnings > 0 ? warnings : vz_say("No errors or warnings");
}

vz_colour vz_verdict_colour(const vz_theme *theme, const dv_summary *summary) {
    return summary->errors > 0     ? theme->severity[DV_ERROR]
           : summary->warnings > 0 ? theme->severity[DV_WARNING]
                                   : theme->good;
}

vz_key vz_time_key(const vz_theme *theme, size_t part) {
    const vz_key keys[VZ_TIME_PARTS] = {{theme->orange, "Exposure"},
                                        {theme->blue, "XY travel"},
                                        {theme->green, "Z travel"},
                                        {theme->rule, "Waiting"}};
    return keys[part];
}

void vz_time_bar(const vz_canvas *canvas, vz_rect rect, const dv_times *time, double full_s) {
    const double parts_s[VZ_TIME_PARTS] = {time->exposure_s, time->xy_travel_s, time->z_travel_s,
                                           time->wait_s};
    const double width = rect.width;
    for (size_t i = 0; i < VZ_TIME_PARTS; i++) {
        vz_fill(canvas, vz_cut_left(&rect, width * vz_clamp(parts_s[i] / full_s, 0, 1)),
                vz_time_key(canvas->theme, i).colour);
    }
}

void vz_time_keys(const vz_canvas *canvas, vz_xy at, vz_align align) {
    vz_key keys[VZ_TIME_PARTS];
    for (size_t i = 0; i < VZ_TIME_PARTS; i++) {
        keys[i] = vz_time_key(canvas->theme, i);
    }
    vz_keys(canvas, at, align, keys, VZ_TIME_PARTS);
}

double vz_layer_value(const dv_layer *layer, vz_quantity quantity) {
    const double values[VZ_QUANTITY_COUNT] = {layer->area_mm2, layer->fill_distance_mm, layer->force_n,
                                              layer->duration_s};
    return values[quantity];
}

// NAN if no layer has a value.
static double greatest(const dv_result *result, vz_quantity quantity) {
    size_t count = 0;
    const dv_layer *layers = result ? dv_result_layers(result, &count) : NULL;
    double most = NAN;
    for (size_t i = 0; i < count; i++) {
        most = fmax(most, vz_layer_value(&layers[i], quantity));
    }
    return most;
}

// The greatest value but for outliers, such as a closing move or a raft, which would flatten all the rest.
static double greatest_usual(const dv_result *result, vz_quantity quantity) {
    size_t count = 0;
    const dv_layer *layers = result ? dv_result_layers(result, &count) : NULL;
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += fmax(vz_layer_value(&layers[i], quantity), 0) / (double)count;
    }
    double usual = 0;
    for (size_t i = 0; i < count; i++) {
        const double value = vz_layer_value(&layers[i], quantity);
        usual = value <= 5 * mean ? fmax(usual, value) : usual;
    }
    const double most = greatest(result, quantity);
    // The greatest fill distance is the one that counts, against the MFD.
    return usual > 0 && most > 2 * usual && quantity != VZ_FILL_DISTANCE ? usual : most;
}

static void mark_outliers(const vz_chart *chart, const dv_result *result, vz_quantity quantity) {
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(result, &count);
    const double most = greatest(result, quantity);
    int outliers = 0;
    int peak = 0;
    for (size_t i = 0; i < count; i++) {
        outliers += vz_layer_value(&layers[i], quantity) > chart->y.high;
        peak = vz_layer_value(&layers[i], quantity) == most ? layers[i].layer : peak;
    }
    if (outliers > 0) {
        const vz_words words = vz_say("%s off the scale: %s%s at layer %d", vz_count(outliers, "layer").text,
                                      outliers > 1 ? "up to " : "", vz_number(most, 3).text, peak);
        vz_chart_overflow(chart, peak, words.text);
    }
}

// Each layer is a step. Where there are more layers than steps, a step shows their least and their greatest.
static void plot_layers(const vz_chart *chart, const dv_result *result, vz_quantity quantity,
                        vz_colour colour) {
    enum { MOST_STEPS = 600 };
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(result, &count);
    const size_t steps = count < MOST_STEPS ? count : MOST_STEPS;
    vz_xy points[2 * MOST_STEPS];
    for (size_t step = 0; step < steps; step++) {
        const size_t first = step * count / steps;
        const size_t end = (step + 1) * count / steps;
        double least = NAN;
        double most = NAN;
        for (size_t i = first; i < end; i++) {
            least = fmin(least, vz_layer_value(&layers[i], quantity));
            most = fmax(most, vz_layer_value(&layers[i], quantity));
        }
        const bool falls =
            vz_layer_value(&layers[first], quantity) > vz_layer_value(&layers[end - 1], quantity);
        points[2 * step] = (vz_xy){(double)first + 0.5, falls ? most : least};
        points[2 * step + 1] = (vz_xy){(double)end + 0.5, falls ? least : most};
    }
    vz_chart_line(chart, points, 2 * steps, colour);
}

vz_chart vz_layer_chart(const vz_canvas *canvas, vz_rect rect, const dv_result *result,
                        const dv_result *earlier, vz_quantity quantity) {
    static const char *const labels[VZ_QUANTITY_COUNT] = {"Area (mm²)", "Fill distance (mm)",
                                                          "Suction force, at most (N)", "Layer time (s)"};
    const double most = fmax(greatest_usual(result, quantity), greatest_usual(earlier, quantity));
    size_t count = 0;
    size_t earlier_count = 0;
    dv_result_layers(result, &count);
    if (earlier) {
        dv_result_layers(earlier, &earlier_count);
    }
    const vz_axis layers = {0.5, fmax((double)count, (double)earlier_count) + 0.5, "Layer", VZ_WHOLE};
    const vz_chart chart = vz_chart_draw(canvas, rect, layers, vz_axis_around(0, most, labels[quantity]));
    if (earlier) {
        plot_layers(&chart, earlier, quantity, canvas->theme->muted);
    }
    plot_layers(&chart, result, quantity, canvas->theme->blue);
    mark_outliers(&chart, result, quantity);
    const dv_setting mfd = dv_settings_get(dv_result_settings(result), "vat.mfd_mm");
    if (quantity == VZ_FILL_DISTANCE && mfd.used) {
        const double speed_mm_s = dv_settings_get(dv_result_settings(result), "vat.mfd_speed_mm_s").number;
        vz_chart_level(&chart, mfd.number, canvas->theme->orange, NULL);
        vz_keys(canvas, (vz_xy){rect.x + 160, rect.y + VZ_LINE / 2.0}, VZ_LEFT,
                &(vz_key){canvas->theme->orange, vz_say("MFD at %g mm/s", speed_mm_s).text}, 1);
    }
    if (isnan(most)) {
        vz_tag(canvas, vz_middle(chart.plot), (vz_style){VZ_SMALL, canvas->theme->muted, VZ_CENTRE},
               "No value for this print");
    }
    return chart;
}
