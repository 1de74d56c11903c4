#include "part/result.h"

bool dv_result_cure(dv_result *result, dv_memo *memo, const dv_workers *workers, dv_error *error) {
    (void)memo;
    result->summary.cured_ml = 0;
    return dv_workers_report(workers, "Curing", 0, error);
}
