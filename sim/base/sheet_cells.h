// What the cells of a sheet say, judged by their neighbours.
#pragma once

#include "base/sheet.h"

// Loosely, so that a mistyped number is refused later and not passed over. A date is none.
bool dv_cell_is_number(const char *cell);

// Whether a row without a plain number still stands for readings: failed ones (n/a), or ones with a unit.
bool dv_cells_are_readings(char *const *cells, size_t count);

// Without a header, a unit that is the same wherever one is written says nothing, and is cut off.
void dv_sheet_drop_unit(dv_sheet *sheet);

// Whether the cell is written like 1,250 or 1.250.
bool dv_cell_may_group_thousands(const char *cell);

// Finds the sheet's one decimal mark, if it has one, and rewrites the cells that it settles.
void dv_sheet_settle_decimal_mark(dv_sheet *sheet);
