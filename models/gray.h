// How a projector turns a gray level into light.
#pragma once

// The share of full light, for a power law. Gamma 1 is linear.
double dv_gray_power_law(double gray, double gamma);

// The LED law of Subedi and Ware, without their meter's room light:
// irradiance = (slope_per_w * W + slope_offset) * gray + floor_per_w * W.
typedef struct dv_led_law {
    double slope_per_w_mw_cm2;
    double slope_offset_mw_cm2;
    double floor_per_w_mw_cm2;
} dv_led_law;

double dv_gray_led_law_mw_cm2(dv_led_law law, double power_w, double gray);
