#include "plan/smoothing.h"

bool dv_plan_smoothing(dv_plan *plan, dv_error *error) {
    return !(plan->settings->process_gray_smoothing || plan->settings->process_meniscus_smoothing) ||
           dv_fail(error, "faces cannot be smoothed");
}

bool dv_emit_menisci(dv_plan *plan, size_t index, dv_error *error) {
    (void)plan, (void)index, (void)error;
    return true;
}

void dv_smoothing_free(struct dv_smoothing *smoothing) {
    free(smoothing);
}
