// The container of Photon, CBDDLP and CTB files. They differ in the coding of their images.
#pragma once

#include "job/binary.h"

// Reads all but the images, which become the job's dv_coded_images.
bool dv_chitu_read(dv_job *job, bool is_ctb, dv_error *error);
