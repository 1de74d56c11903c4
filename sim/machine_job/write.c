// From a plan to the zip that a printer would be sent.
#include "dryvat/machine_job.h"

#include "base/limits.h"
#include "job/gcode.h"
#include "job/machine_job.h"
#include "machine_job/parts.h"

// Equal images share one file, and the files are numbered as the program first names them.
typedef struct numbering {
    int *numbers;        // of each image of the stack
    DV_ARRAY(int) masks; // an image for each file
} numbering;

static bool number_masks(const dv_plan *plan, numbering *files, dv_error *error) {
    const dv_stack *stack = plan->stack;
    int last_id = 0;
    for (int i = 0; i < stack->count; i++) {
        last_id = dv_max_int(last_id, stack->shapes[i].store_id);
    }
    int *by_id = dv_alloc((size_t)last_id + 1, sizeof *by_id, error);
    bool done = by_id && (files->numbers = dv_alloc((size_t)stack->count, sizeof *files->numbers, error));
    for (size_t i = 0; done && i < plan->program.count; i++) {
        const dv_command *command = &plan->program.items[i];
        if ((command->op != DV_OP_SHOW && command->op != DV_OP_LAYER) || command->image < 0) {
            continue;
        }
        int *number = &by_id[stack->shapes[command->image].store_id];
        if (*number == 0) {
            done = dv_push(&files->masks, error, command->image);
            *number = (int)files->masks.count;
        }
        files->numbers[command->image] = *number;
    }
    free(by_id);
    return done && (files->masks.count <= DV_MAX_LAYERS ||
                    dv_fail(error, "%s: it is past the limit of %d masks", plan->job->path, DV_MAX_LAYERS));
}

// A layer that shows its design and nothing else need not name it. An edit of its image then changes both.
static void leave_designs_unsaid(dv_program *program, const int *numbers) {
    bool shines = false;
    for (size_t i = 0; i < program->count; i++) {
        dv_command *layer = &program->items[i];
        shines = layer->op == DV_OP_LIGHT ? layer->value > 0 : shines;
        if (layer->op != DV_OP_LAYER || layer->image < 0) {
            continue;
        }
        bool has_shown = false;
        bool only_design = true;
        for (const dv_command *next = layer + 1;
             next < program->items + program->count && next->op != DV_OP_LAYER; next++) {
            has_shown |= next->op == DV_OP_SHOW;
            only_design &= next->op == DV_OP_SHOW
                               ? next->image >= 0 && numbers[next->image] == numbers[layer->image]
                               : has_shown || !(shines || next->op == DV_OP_LIGHT);
        }
        layer->image = has_shown && only_design ? -1 : layer->image;
    }
}

static void write_header(const dv_plan *plan, const dv_timeline *timeline, FILE *stream) {
    const dv_grid *grid = &plan->stack->grid;
    const struct {
        const char *name;
        double value;
    } values[] = {{"estimatedPrintTime", timeline->time.total_s},
                  {"layerHeight", plan->settings->process_layer_mm},
                  {"resolutionX", grid->columns},
                  {"resolutionY", grid->rows},
                  {"machineX", dv_tidy(grid->columns * grid->pixel_x_mm)},
                  {"machineY", dv_tidy(grid->rows * grid->pixel_y_mm)},
                  {"totalLayer", (double)timeline->layers.count}};
    fprintf(stream, ";fileName:%s\n;machineType:dryvat\n", plan->info.name);
    for (size_t i = 0; i < DV_COUNT(values); i++) {
        fprintf(stream, ";%s:%s\n", values[i].name, dv_format_number(values[i].value).text);
    }
}

static bool write_zip(dv_plan *plan, const dv_setup *setup, const dv_timeline *timeline, const char *path,
                      dv_machine_job_info *info, dv_error *error) {
    dv_bundle bundle = {0};
    numbering files = {0};
    dv_settings *stated = dv_job_settings(plan->job, setup, error);
    bool done = stated && number_masks(plan, &files, error) && dv_bundle_open(&bundle, path, error) &&
                dv_bundle_manifest(&bundle, plan, stated, error) &&
                dv_bundle_setup(&bundle, plan, stated, error);
    if (done) {
        leave_designs_unsaid(&plan->program, files.numbers);
        write_header(plan, timeline, bundle.spool.stream);
        info->masks = (int)files.masks.count;
    }
    done = done &&
           (dv_gcode_write(&plan->program, files.numbers, bundle.spool.stream, error) ||
            dv_fail_in(error, "%s", plan->job->path)) &&
           dv_bundle_end_entry(&bundle, DV_MACHINE_JOB_GCODE, error) &&
           dv_bundle_masks(&bundle, plan, files.masks.items, info->masks, error) &&
           (info->frames == 0 || dv_bundle_frames(&bundle, plan, timeline, error));
    dv_settings_free(stated);
    free(files.numbers);
    free(files.masks.items);
    return dv_bundle_close(&bundle, done, error);
}

bool dv_machine_job_write(dv_job *job, const dv_setup *setup, const char *path,
                          const dv_machine_job_options *contents, const dv_run_options *options,
                          dv_machine_job_info *info, dv_error *error) {
    const dv_workers workers = dv_workers_for(options);
    dv_plan plan;
    dv_timeline timeline = {0};
    bool done = dv_plan_make(&plan, job, setup, &workers, error) &&
                (dv_engine_run(&plan.program, plan.settings, &plan.stack->grid, &timeline, error) ||
                 dv_fail_in(error, "%s%s%s", job->path, plan.replays ? ": " : "",
                            plan.replays ? job->program_name : ""));
    *info = (dv_machine_job_info){
        .job = plan.info, .total_s = timeline.time.total_s, .commands = (int)plan.program.count};
    done = done &&
           (!(contents && contents->with_frames) || dv_count_frames(&timeline, &info->frames, error) ||
            dv_fail_in(error, "%s", job->path)) &&
           write_zip(&plan, setup, &timeline, path, info, error);
    dv_timeline_free(&timeline);
    dv_plan_free(&plan);
    return done;
}
