#include "plan/scan.h"

bool dv_emit_scan(dv_plan *plan, const dv_recipe *recipe, const dv_shot *shot, dv_error *error) {
    (void)plan, (void)recipe, (void)shot;
    return dv_fail(error, "only the static strategy can be planned");
}
