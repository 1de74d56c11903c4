// The sections of the page, one file each.
#pragma once

#include "page.h"
#include "plot.h"
#include "rig.h"

void validate_scanning(void);
void validate_tilt(void);
void validate_cure(void);
void validate_leveling(void);
void validate_refill(void);
void validate_flow(void);
void validate_meniscus(void);
void validate_smoothing(void);

#define HOPPING "job.printer=hopping-light "
#define OIL "job.printer=oil-interface "
#define PEGDA "job.printer=dlp-385 job.resin=pegda700 "
#define SI500 "job.printer=top-down job.resin=si500 "
