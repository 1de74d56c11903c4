// What the writer and the reader of machine jobs agree on. docs/machine-job.md describes the format.
#pragma once

#define DV_MACHINE_JOB_FORMAT "dryvat-job"
#define DV_MACHINE_JOB_VERSION 1
#define DV_MACHINE_JOB_MANIFEST "dryvat-job.json"
#define DV_MACHINE_JOB_GCODE "run.gcode"
#define DV_MACHINE_JOB_SETUP "setup.ini"
