#include "models/cure.h"

#include <math.h>

double dv_cure_depth_um(dv_resin resin, double dose_mj_cm2) {
    return dose_mj_cm2 > resin.ec_mj_cm2 ? resin.dp_um * log(dose_mj_cm2 / resin.ec_mj_cm2) : 0;
}

double dv_cure_dose_mj_cm2(dv_resin resin, double depth_um) {
    return resin.ec_mj_cm2 * exp(depth_um / resin.dp_um);
}

double dv_cure_transmission(dv_resin resin, double depth_um) {
    return exp(-depth_um / resin.dp_um);
}
