#include "models/gray.h"

#include <math.h>

double dv_gray_power_law(double gray, double gamma) {
    return pow(gray / 255, gamma);
}

double dv_gray_led_law_mw_cm2(dv_led_law law, double power_w, double gray) {
    return (law.slope_per_w_mw_cm2 * power_w + law.slope_offset_mw_cm2) * gray +
           law.floor_per_w_mw_cm2 * power_w;
}
