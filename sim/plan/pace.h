// How frames follow each other in a scan, so that every point gets the same dose.
#pragma once

#include "job/job.h"

typedef struct dv_pace {
    int step_columns; // from one frame to the next
    int folds;        // the frames that show each point; a frame is that many steps long
    double step_mm, speed_mm_s;
    double lit_mm;    // of each step
    double light;     // 0 to 1
    double run_up_mm; // from rest to the first frame
    double run_down_mm;
    double ratio_deg_mm; // as commanded
} dv_pace;

// For moving or hopping light. The shot's exposure is more than 0.
dv_pace dv_pace_of(const dv_settings *settings, double pixel_mm, const dv_shot *shot);

// Says where the pace of a normal layer is not what the settings ask for.
bool dv_pace_report(const dv_pace *pace, const dv_settings *settings, int layers, dv_remarks *remarks,
                    dv_error *error);
