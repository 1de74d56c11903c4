// All that most programs need of libdryvat: set up, open a job, simulate, read the result.
#pragma once

#include "dryvat/calc.h"
#include "dryvat/job.h"
#include "dryvat/part.h"
#include "dryvat/result.h"
#include "dryvat/setup.h"
#include "dryvat/table.h"
