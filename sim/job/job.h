// A job as every reader delivers it, whatever the format.
#pragma once

#include "base/memo.h"
#include "dryvat/job.h"
#include "job/archive.h"
#include "job/program.h"
#include "layer/png.h"
#include "layer/stack.h"
#include "setup/settings.h"

#include <pthread.h>

// How the plate leaves a layer and returns for the next. In a job, NAN leaves a value to the settings.
typedef struct dv_peel {
    double rest_before_lift_s;
    double lift_mm; // both stages together
    double lift_speed_mm_s, lift2_mm, lift2_speed_mm_s;
    double rest_after_lift_s;
    double retract_speed_mm_s, retract2_mm, retract2_speed_mm_s;
    double lift_accel_mm_s2, retract_accel_mm_s2;
    double light_off_s;
} dv_peel;

// One exposure of one image.
typedef struct dv_shot {
    int image;
    double exposure_s, light; // light from 0 to 1
    double rest_s;            // before it
    double rest_after_s;      // besides the peel's rest
} dv_shot;

typedef struct dv_job_layer {
    double z_mm; // where it ends; NAN for one layer height above the layer before
    int first_shot, shot_count;
    dv_peel peel; // after its exposures
} dv_job_layer;

// The pixels and layers that a job has under given settings.
typedef struct dv_raster {
    dv_grid grid;
    int images;
    double layer_mm; // of a mesh's slices; otherwise 0
} dv_raster;

// One thread's scratch memory for making images.
typedef struct dv_decoder {
    dv_png_decoder png;
    dv_bytes bytes, previous_bytes;
    bool unchanged; // set by `decode` if it left the mask alone, since it holds the same image already
    void *extra;    // the reader's own, ended by `free_extra`
    void (*free_extra)(void *extra);
} dv_decoder;

typedef struct dv_images {
    void *context;
    // Only for a mesh, whose pixels and layers the settings choose: fills in the raster.
    bool (*fit)(const void *context, const dv_settings *settings, dv_raster *raster, dv_error *error);
    // Called from several threads at once. The caller names the file and the layer in the error.
    bool (*decode)(const dv_job *job, const dv_raster *raster, int image, dv_decoder *decoder, dv_mask *mask,
                   dv_error *error);
    void (*close)(void *context);
} dv_images;

struct dv_job {
    char *path;
    const char *format;

    // What the reader is given.
    dv_archive *archive; // of a zip or a folder; otherwise NULL
    int file;            // any file's descriptor; -1 for a folder
    int64_t size_bytes;
    uint8_t head[512]; // the first bytes, then zeros

    // What it fills in.
    dv_raster raster; // a pixel size of 0 leaves that to the settings
    dv_images images;
    DV_ARRAY(int) png_entries;     // of dv_job_use_pngs
    DV_ARRAY(dv_job_layer) layers; // if there are none, each image is a layer
    DV_ARRAY(dv_shot) shots;
    bool peels_last_layer;      // the file gives each layer the lift that follows it, the last one too
    dv_program program;         // of a job that holds G-code; its layers are then for planning anew
    const char *program_name;   // the file that the commands' lines are of
    dv_remarks program_remarks; // of the planner that made the program; they hold while it is replayed
    dv_setup *stored;
    double stored_time_s, stored_volume_ml;
    dv_remarks notes;

    // Kept from run to run.
    pthread_mutex_t lock;
    dv_stack *stack;
    dv_raster stack_rasters[2]; // that it was made from, and on
    dv_memo *cured;
};

// A job with nothing in it yet.
dv_job *dv_job_create(const char *path, dv_error *error);

// A format. The file read_NAME.c defines dv_reader_NAME, and that registers it.
typedef struct dv_reader {
    const char *format;
    int order; // the lower is asked first
    bool (*recognizes)(const dv_job *job);
    // The caller names the file in the error.
    bool (*read)(dv_job *job, dv_error *error);
} dv_reader;

// For readers: every value NAN, and one shot.
dv_peel dv_peel_unset(void);
dv_shot dv_shot_of(int image);

// Refuses layers past the limit, and values that no printer could mean. The error names the layer.
bool dv_job_add_layer(dv_job *job, double z_mm, dv_peel peel, const dv_shot *shots, int shot_count,
                      dv_error *error);

// A machine or process value that the file holds. It is checked against the key's range.
bool dv_job_store(dv_job *job, dv_key_id key, double value, dv_error *error);
bool dv_job_store_text(dv_job *job, dv_key_id key, const char *value, dv_error *error);

// Sets the images' pixel size, and stores it and their size as the projector's.
bool dv_job_store_display(dv_job *job, double pixel_x_mm, double pixel_y_mm, dv_error *error);

// Makes the archive's `png_entries` the images, of the size that the first has.
bool dv_job_use_pngs(dv_job *job, dv_error *error);

// The raster of the job as it is stored, or as it is sliced.
bool dv_job_own_raster(const dv_job *job, const dv_settings *settings, dv_raster *raster, dv_error *error);

// The raster that the planner sees: the job's own, or resampled to the projector's pixel size.
bool dv_job_raster(const dv_job *job, const dv_settings *settings, dv_raster *raster, bool *resampled,
                   dv_error *error);

// The decoded images on that raster, to be released. After the job's own images comes the union of the images
// of each layer that has several.
dv_stack *dv_job_stack(dv_job *job, const dv_settings *settings, const dv_workers *workers, dv_error *error);

// For each layer, the image in that stack that is its design. To be freed.
int *dv_job_designs(const dv_job *job, const dv_raster *raster, dv_error *error);

int dv_job_layer_count(const dv_job *job, const dv_raster *raster);

// Where a layer ends, given where the one before it does.
double dv_job_layer_z_mm(const dv_job *job, const dv_settings *settings, int index, double previous_z_mm);
