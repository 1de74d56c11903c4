#include "models/blur.h"

#include <math.h>

static const double REACH_SIGMAS = 3.7;

static double normal_below(double z) {
    return erfc(-z * M_SQRT1_2) / 2;
}

static double normal_below_integral(double z) {
    return z * normal_below(z) + exp(-z * z / 2) / sqrt(2 * M_PI);
}

double dv_blur_reach(dv_blur blur) {
    return blur.smear / 2 + REACH_SIGMAS * blur.sigma;
}

double dv_blur_edge(dv_blur blur, double inside) {
    if (fabs(inside) >= dv_blur_reach(blur)) {
        return inside >= 0;
    }
    if (blur.smear < 1e-3 * blur.sigma) {
        return normal_below(inside / blur.sigma);
    }
    if (blur.sigma < 1e-6 * blur.smear) {
        return fmin(fmax(0.5 + inside / blur.smear, 0), 1);
    }
    return (normal_below_integral((inside + blur.smear / 2) / blur.sigma) -
            normal_below_integral((inside - blur.smear / 2) / blur.sigma)) *
           blur.sigma / blur.smear;
}
