// The parts of a machine job besides its G-code.
#pragma once

#include "engine/engine.h"
#include "machine_job/bundle.h"
#include "plan/plan.h"

// `stated` are the settings before anything was derived from them.

// The setup, and the files that it names.
bool dv_bundle_setup(dv_bundle *bundle, const dv_plan *plan, const dv_settings *stated, dv_error *error);

bool dv_bundle_manifest(dv_bundle *bundle, const dv_plan *plan, const dv_settings *stated, dv_error *error);

// 1.png and on, from these images of the plan's stack.
bool dv_bundle_masks(dv_bundle *bundle, const dv_plan *plan, const int *images, int count, dv_error *error);

// Refuses more frames than a job may hold files.
bool dv_count_frames(const dv_timeline *timeline, int *count, dv_error *error);

bool dv_bundle_frames(dv_bundle *bundle, const dv_plan *plan, const dv_timeline *timeline, dv_error *error);
