#include "plan/z_modes.h"

bool dv_plan_z_modes(dv_plan *plan, dv_error *error) {
    return plan->settings->process_z_mode == DV_Z_LAYERWISE || dv_emit_continuous(plan, 0, 0, error);
}

bool dv_emit_continuous(dv_plan *plan, size_t first, size_t end, dv_error *error) {
    (void)plan, (void)first, (void)end;
    return dv_fail(error, "only layer-wise printing can be planned");
}
