// A slicer's G-code, brought to the conventions of a program and checked against its header.
#include "job/gcode_job.h"

#include <math.h>
#include <string.h>

static bool is_z_position(const dv_command *command) {
    return command->axis == DV_ACTOR_Z && (command->op == DV_OP_MOVE || command->op == DV_OP_START ||
                                           command->op == DV_OP_PLACE || command->op == DV_OP_REACH);
}

static bool prepend(dv_program *program, dv_command command, dv_error *error) {
    if (!dv_program_add(program, command, error)) {
        return false;
    }
    memmove(program->items + 1, program->items, (program->count - 1) * sizeof *program->items);
    program->items[0] = command;
    return true;
}

static bool switches_light_on(const dv_program *program) {
    for (size_t i = 0; i < program->count; i++) {
        if (program->items[i].op == DV_OP_LIGHT && program->items[i].value > 0) {
            return true;
        }
    }
    return false;
}

// A projector's lamp burns throughout, and the image is the shutter.
static bool light_lamp(dv_program *program, dv_error *error) {
    for (size_t i = 0; i < program->count; i++) {
        program->items[i].value = program->items[i].op == DV_OP_LIGHT ? 1 : program->items[i].value;
    }
    return prepend(program, (dv_command){.op = DV_OP_LIGHT, .value = 1}, error);
}

typedef struct exposed_heights {
    int count;
    double first_mm, last_mm, step_mm; // the step is the first one, or NAN
} exposed_heights;

// A lift belongs to the layer that it leads to, so each layer is made to begin before the moves that follow
// the last exposure.
static exposed_heights begin_layers_at_lifts(dv_program *program) {
    exposed_heights heights = {.step_mm = NAN};
    bool shows = false;
    bool shines = false;
    bool was_exposed = false;
    size_t lift_at = 0;
    double z_mm = 0;
    for (size_t i = 0; i < program->count; i++) {
        const dv_command command = program->items[i];
        shows = command.op == DV_OP_SHOW ? command.image >= 0 : shows;
        shines = command.op == DV_OP_LIGHT ? command.value > 0 : shines;
        z_mm = is_z_position(&command) ? command.value : z_mm;
        if (command.op == DV_OP_LAYER) {
            if (lift_at > 0) {
                memmove(program->items + lift_at + 1, program->items + lift_at,
                        (i - lift_at) * sizeof command);
                program->items[lift_at] = command;
            }
            lift_at = 0;
            was_exposed = false;
        } else if (shows && shines && (command.op == DV_OP_WAIT || command.op == DV_OP_DARK)) {
            heights.first_mm = heights.count++ == 0 ? z_mm : heights.first_mm;
            heights.last_mm = z_mm;
            if (isnan(heights.step_mm) && z_mm != heights.first_mm) {
                heights.step_mm = fabs(z_mm - heights.first_mm);
            }
            lift_at = 0;
            was_exposed = true;
        } else if (was_exposed && lift_at == 0 && !(shows && shines) && is_z_position(&command)) {
            lift_at = i;
        }
    }
    return heights;
}

static double stored_number(const dv_job *job, dv_key_id key) {
    const dv_assignment *stored = dv_setup_find(job->stored, key, DV_RANK_JOB);
    return stored ? stored->number : NAN;
}

// Our Z is the distance from the plate, one layer at the first exposure. Some G-code calls that height 0,
// and a top-down printer's counts downward.
static bool settle_z(dv_job *job, exposed_heights heights, dv_error *error) {
    const dv_key_id layer_key = DV_KEY(process, layer_mm);
    const dv_key *range = dv_key_at((int)layer_key);
    if (isnan(stored_number(job, layer_key)) && heights.step_mm >= range->least &&
        heights.step_mm <= range->most && !dv_job_store(job, layer_key, heights.step_mm, error)) {
        return false;
    }
    const double stated_mm = stored_number(job, layer_key);
    const double layer_mm = isnan(stated_mm) ? strtod(range->default_value, NULL) : stated_mm;
    const double sign = heights.last_mm < fmin(heights.first_mm, 0) ? -1 : 1;
    if (sign > 0 && heights.first_mm > 0) {
        return true;
    }
    if (!prepend(&job->program, (dv_command){.op = DV_OP_PLACE, .axis = DV_ACTOR_Z}, error)) {
        return false;
    }
    for (size_t i = 0; i < job->program.count; i++) {
        dv_command *command = &job->program.items[i];
        if (is_z_position(command)) {
            command->value = dv_tidy(sign * (command->value - heights.first_mm) + layer_mm);
        }
    }
    return sign > 0 || dv_job_store_text(job, DV_KEY(printer, orientation), "top-down", error);
}

static bool take_program(dv_job *job, dv_gcode *gcode, exposed_heights heights, dv_error *error) {
    job->program = gcode->program;
    gcode->program = (dv_program){0};
    const dv_gcode_reading reading = {true, true, true, .dwell_is_light_off = true, .exposure_factor = 1};
    if (!settle_z(job, heights, error) || !dv_job_layers_from_program(job, reading, error)) {
        return false;
    }
    job->peels_last_layer = true;
    const double usual_s = job->shots.items[job->shots.count / 2].exposure_s;
    return !isnan(stored_number(job, DV_KEY(process, exposure_s))) || !(usual_s > 0) ||
           dv_job_store(job, DV_KEY(process, exposure_s), usual_s, error);
}

// ChiTuBox keeps a light-off delay of their own for the bottom layers.
static bool take_header_alone(dv_job *job, const dv_key_values *header, dv_error *error) {
    double bottom_light_off_s = NAN;
    bool done = (!isnan(stored_number(job, DV_KEY(process, exposure_s))) ||
                 dv_fail(error, "%s: it exposes no image, and names no exposure time", header->file)) &&
                dv_key_values_number(header, "bottomLightOffTime", &bottom_light_off_s, error) &&
                dv_job_list_numbered_pngs(job, error);
    const double bottom_layers = stored_number(job, DV_KEY(process, bottom_layers));
    for (int i = 0; done && (size_t)i < job->png_entries.count; i++) {
        dv_peel peel = dv_peel_unset();
        peel.light_off_s = i < bottom_layers ? bottom_light_off_s : NAN;
        const dv_shot shot = dv_shot_of(i);
        done = dv_job_add_layer(job, NAN, peel, &shot, 1, error);
    }
    job->peels_last_layer = true;
    return done &&
           dv_remarks_note(&job->notes, "no-gcode", (int)job->layers.count, error,
                           "No G-code exposes an image, so the job was planned from the values in %s.",
                           header->file);
}

// The header's pixel size holds, whatever size it gives the images.
static bool take_display(dv_job *job, dv_gcode_header header, dv_error *error) {
    const dv_grid *grid = &job->raster.grid;
    if (header.columns == 3.0 * grid->columns && header.rows == grid->rows) {
        dv_job_unpack_bgr(job);
    }
    const bool is_turned =
        header.columns != header.rows && header.columns == grid->rows && header.rows == grid->columns;
    const double x_mm = isnan(header.pixel_x_mm) ? header.pixel_y_mm : header.pixel_x_mm;
    const double y_mm = isnan(header.pixel_y_mm) ? x_mm : header.pixel_y_mm;
    return dv_check_image_size(grid->columns, grid->rows, error) &&
           (isnan(x_mm) ||
            dv_job_store_display(job, is_turned ? y_mm : x_mm, is_turned ? x_mm : y_mm, error) ||
            dv_fail_in(error, "the display's size in the header"));
}

static bool note_oddities(dv_job *job, const dv_gcode *gcode, const dv_gcode_header *header,
                          dv_error *error) {
    const dv_grid *grid = &job->raster.grid;
    const int layers = (int)job->layers.count;
    dv_finding note = dv_finding_make("header-mismatch", DV_NOTE, 1, layers);
    if (!isnan(header->layers) && header->layers != layers) {
        dv_finding_say(&note, "The header names %g layers, and the job has %d. ", header->layers, layers);
    }
    if (!isnan(header->columns + header->rows) &&
        (header->columns != grid->columns || header->rows != grid->rows)) {
        dv_finding_say(&note, "The header names %g x %g pixels, and the images have %d x %d. ",
                       header->columns, header->rows, grid->columns, grid->rows);
    }
    const bool differs = note.message[0] != '\0';
    dv_finding_say(&note, "The G-code and the images count.");
    return (!differs || dv_remarks_add(&job->notes, &note, error)) &&
           (gcode->unknown_count == 0 ||
            dv_remarks_note(&job->notes, "unknown-gcode", layers, error,
                            "Unknown commands were passed over and take no time: %d in all, the first being "
                            "M%d in line %d of %s.",
                            gcode->unknown_count, gcode->unknown_m, gcode->unknown_line, job->program_name));
}

bool dv_job_take_sliced_gcode(dv_job *job, dv_gcode *gcode, dv_error *error) {
    dv_program *program = &gcode->program;
    dv_gcode_header header;
    if (!dv_job_read_gcode_header(job, &gcode->header, &header, error) ||
        !(switches_light_on(program) || light_lamp(program, error))) {
        return false;
    }
    const exposed_heights heights = begin_layers_at_lifts(program);
    return (heights.count > 0 ? take_program(job, gcode, heights, error)
                              : take_header_alone(job, &gcode->header, error)) &&
           dv_job_use_pngs(job, error) && take_display(job, header, error) &&
           note_oddities(job, gcode, &header, error);
}
