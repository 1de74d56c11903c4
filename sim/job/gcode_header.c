// The values that ChiTuBox, Creation Workshop and NovaMaker write above their G-code or into slice.conf.
#include "base/text.h"
#include "job/cycles.h"
#include "job/gcode_job.h"

#include <math.h>

typedef struct spelling {
    const char *name;
    double scale; // how many of its unit make one of ours
} spelling;

enum { MOST_SPELLINGS = 4 };
typedef spelling spellings[MOST_SPELLINGS];

static const struct {
    dv_key_id key;
    spellings names;
} PROCESS[] = {
    {DV_KEY(process, layer_mm), {{"layerHeight", 1}, {"Layer Thickness", 1}, {"thickness", 1}}},
    {DV_KEY(process, exposure_s),
     {{"normalExposureTime", 1}, {"Layer Time", 1000}, {"layers_expo_ms", 1000}}},
    {DV_KEY(process, bottom_exposure_s),
     {{"bottomLayerExposureTime", 1},
      {"bottomLayExposureTime", 1},
      {"Bottom Layers Time", 1000},
      {"head_layers_expo_ms", 1000}}},
    {DV_KEY(process, bottom_layers),
     {{"bottomLayerCount", 1},
      {"bottomLayCount", 1},
      {"Number of Bottom Layers", 1},
      {"head_layers_num", 1}}},
    {DV_KEY(process, lift_mm), {{"normalLayerLiftHeight", 1}, {"Lift Distance", 1}}},
    {DV_KEY(process, bottom_lift_mm), {{"bottomLayerLiftHeight", 1}}},
    // Creation Workshop labels its feed rates mm/s, but they are its F words.
    {DV_KEY(process, lift_speed_mm_s),
     {{"normalLayerLiftSpeed", 60}, {"Z Lift Feed Rate", 60}, {"lift_up_speed", 60}}},
    {DV_KEY(process, bottom_lift_speed_mm_s),
     {{"bottomLayerLiftSpeed", 60}, {"Z Bottom Lift Feed Rate", 60}}},
    {DV_KEY(process, retract_speed_mm_s),
     {{"normalDropSpeed", 60}, {"Z Lift Retract Rate", 60}, {"lift_down_speed", 60}}},
    {DV_KEY(process, light_off_s), {{"lightOffTime", 1}, {"Blanking Layer Time", 1000}}},
    {DV_KEY(process, rest_s), {{"wait_before_expo_ms", 1000}}},
};

// NAN where none of the names stands.
static bool find_value(const dv_key_values *values, const spellings names, double *value, dv_error *error) {
    *value = NAN;
    for (int i = 0; i < MOST_SPELLINGS && names[i].name && isnan(*value); i++) {
        if (!dv_key_values_number(values, names[i].name, value, error)) {
            return false;
        }
        *value /= names[i].scale;
    }
    return true;
}

// Slicers write 0 for what they do not know.
static bool find_positive(const dv_key_values *values, const spellings names, double *value,
                          dv_error *error) {
    const bool done = find_value(values, names, value, error);
    *value = *value > 0 ? *value : NAN;
    return done;
}

static bool read_display(const dv_key_values *values, dv_gcode_header *header, dv_error *error) {
    double width_mm = NAN;
    double height_mm = NAN;
    double x_per_mm = NAN;
    double y_per_mm = NAN;
    const bool done =
        find_positive(values, (spellings){{"resolutionX", 1}, {"X Resolution", 1}, {"xres", 1}},
                      &header->columns, error) &&
        find_positive(values, (spellings){{"resolutionY", 1}, {"Y Resolution", 1}, {"yres", 1}},
                      &header->rows, error) &&
        find_positive(values, (spellings){{"machineX", 1}, {"Platform X Size", 1}}, &width_mm, error) &&
        find_positive(values, (spellings){{"machineY", 1}, {"Platform Y Size", 1}}, &height_mm, error) &&
        find_positive(values, (spellings){{"Pix per mm X", 1}, {"xppm", 1}}, &x_per_mm, error) &&
        find_positive(values, (spellings){{"Pix per mm Y", 1}, {"yppm", 1}}, &y_per_mm, error);
    header->pixel_x_mm = dv_tidy(isnan(x_per_mm) ? width_mm / header->columns : 1 / x_per_mm);
    header->pixel_y_mm = dv_tidy(isnan(y_per_mm) ? height_mm / header->rows : 1 / y_per_mm);
    return done;
}

static bool is_on(const dv_key_values *values, const char *name) {
    const char *text = dv_key_values_text(values, name);
    return dv_same_word(text, "1") || dv_same_word(text, "true");
}

bool dv_job_read_gcode_header(dv_job *job, const dv_key_values *values, dv_gcode_header *header,
                              dv_error *error) {
    for (size_t i = 0; i < DV_COUNT(PROCESS); i++) {
        double value = NAN;
        const dv_key_id key = PROCESS[i].key;
        if (!find_value(values, PROCESS[i].names, &value, error)) {
            return false;
        }
        const bool says_nothing =
            isnan(value) ||
            (value == 0 && (dv_key_at((int)key)->least > 0 || key == DV_KEY(process, exposure_s)));
        if (!says_nothing && !dv_job_store(job, key, value, error)) {
            return dv_fail_in(error, "%s: its header", values->file);
        }
    }
    const bool flips_x = is_on(values, "mirror") || is_on(values, "Flip X");
    const bool flips_y = is_on(values, "Flip Y");
    return (!(flips_x || flips_y) || dv_job_store_mirror(job, flips_x, flips_y, error)) &&
           read_display(values, header, error) &&
           find_positive(values, (spellings){{"totalLayer", 1}, {"Number of Slices", 1}, {"layers_num", 1}},
                         &header->layers, error) &&
           find_positive(values, (spellings){{"estimatedPrintTime", 1}}, &job->stored_time_s, error) &&
           find_positive(values, (spellings){{"volume", 1}}, &job->stored_volume_ml, error);
}
