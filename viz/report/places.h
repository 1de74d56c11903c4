// Pictures of the predicted part, for the page of a print.
#pragma once

#include "report/page.h"

// Its largest layer, and a section through that.
void vz_put_part(vz_page *page, const dv_result *result, dv_part *part);

// The layer with the place marked, a close-up where that shows more, and a section where the defect is
// vertical.
void vz_put_place(vz_page *page, const dv_result *result, dv_part *part, const dv_finding *finding);
