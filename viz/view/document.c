#include "view/document.h"

#include "dryvat/rerun.h"
#include "view/events.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

static bool open_trace(vz_document *document, dv_error *error) {
    dv_setup_free(document->setup);
    document->setup = NULL;
    document->now.result = dv_trace_read(document->path, error);
    if (!document->now.result) {
        return false;
    }
    if (!dv_result_recover(document->now.result, &document->job, &document->setup, &document->caveat)) {
        dv_error_prefix(&document->caveat, "This trace cannot be simulated again; open its job instead");
    }
    return true;
}

vz_document *vz_document_open(const char *path, dv_setup *setup, int threads, dv_error *error) {
    vz_document *document = calloc(1, sizeof *document);
    if (!document || !(document->path = strdup(path))) {
        dv_error_set(error, "out of memory");
        dv_setup_free(setup);
        free(document);
        return NULL;
    }
    document->setup = setup;
    document->threads = threads;
    document->is_trace = dv_is_trace(path);
    document->is_checked = !document->is_trace;
    if (!(document->is_trace ? open_trace(document, error)
                             : (document->job = dv_job_open(path, setup, error)) != NULL)) {
        vz_document_close(document);
        return NULL;
    }
    return document;
}

void vz_document_close(vz_document *document) {
    if (document) {
        vz_task_abandon(&document->task);
        dv_result_free(document->work.run.result);
        dv_result_free(document->replay);
        dv_result_free(document->before.result);
        dv_result_free(document->now.result);
        dv_job_close(document->job);
        dv_setup_free(document->setup);
        free(document->path);
        free(document);
    }
}

static dv_result *simulate(vz_document *document, const vz_changes *changes, dv_error *error) {
    const dv_run_options options = vz_task_options(&document->task, document->threads);
    dv_setup *setup = vz_changes_apply(changes, document->setup, error);
    dv_result *result = setup ? dv_simulate(document->job, setup, &options, error) : NULL;
    dv_setup_free(setup);
    return result;
}

static bool work(void *context, dv_error *error) {
    vz_document *document = context;
    vz_run *run = &document->work.run;
    if (document->is_trace && vz_changes_get(&run->changes, "process.layer_mm")) {
        return dv_fail(error, "process.layer_mm: a trace cannot be sliced again; open its job instead");
    }
    if (!document->is_checked && !document->replay &&
        !(document->replay = simulate(document, &(vz_changes){0}, error))) {
        return false;
    }
    return !document->work.runs || (run->result = simulate(document, &run->changes, error)) != NULL;
}

void vz_document_request(vz_document *document, const vz_changes *changes) {
    if (document->job) {
        document->wanted = *changes;
        document->wants_run = true;
        document->task.stop = true;
    }
}

void vz_document_request_check(vz_document *document) {
    document->wants_check = document->job && !document->is_checked && !document->task.busy;
}

void vz_document_cancel(vz_document *document) {
    document->wanted = document->now.changes;
    document->wants_run = document->wants_check = false;
    document->task.stop = true;
}

bool vz_document_is_busy(const vz_document *document) {
    return document->task.busy || document->wants_run || document->wants_check;
}

static const char *why_it_differs(const dv_result *traced) {
    const char *format = dv_result_summary(traced)->job.format;
    const bool is_mesh = strcmp(format, "stl") == 0;
    if (is_mesh && !(vz_setting_is(traced, "process.meniscus_smoothing", "off") &&
                     vz_setting_is(traced, "process.gray_smoothing", "off"))) {
        return "The trace keeps the job's layers, but not the mesh, to which smoothing fits the surface";
    }
    return is_mesh || strcmp(format, "png") == 0
               ? "A light map, a gray table or dryvat itself has changed since the trace was written"
               : "The trace keeps the job's layers, but not its G-code, or the rests and repeated exposures "
                 "of single layers";
}

static void take_check(vz_document *document) {
    const dv_summary *traced = dv_result_summary(document->now.result);
    const dv_summary *replayed = dv_result_summary(document->replay);
    document->is_checked = true;
    if (fabs(replayed->time.total_s - traced->time.total_s) <= 1e-6 * traced->time.total_s &&
        fabs(replayed->cured_ml - traced->cured_ml) <= 1e-3 * traced->cured_ml) {
        dv_result_free(document->replay);
        document->replay = NULL;
        return;
    }
    dv_error_set(&document->caveat,
                 "%s. With nothing changed, a run from it gives %s and %s ml, not the trace's %s and %s ml. "
                 "Changes are compared with that run. Open the job itself for exact figures.",
                 why_it_differs(document->now.result), dv_format_duration(replayed->time.total_s).text,
                 vz_number(replayed->cured_ml, 4).text, dv_format_duration(traced->time.total_s).text,
                 vz_number(traced->cured_ml, 4).text);
}

static vz_news collect(vz_document *document, dv_error *error) {
    if (!document->is_checked && document->replay) {
        take_check(document);
    }
    if (document->task.stop) {
        dv_result_free(document->work.run.result);
        document->work.run.result = NULL;
        return VZ_NO_NEWS;
    }
    if (!document->task.succeeded) {
        *error = document->task.error;
        document->wanted = document->now.changes;
        return VZ_FAILED;
    }
    return document->work.runs ? VZ_NEW_RESULT : VZ_NO_NEWS;
}

vz_news vz_document_poll(vz_document *document, dv_error *error) {
    if (vz_task_collect(&document->task)) {
        return collect(document, error);
    }
    if (!document->task.busy && vz_document_is_busy(document)) {
        document->work.runs = document->wants_run;
        document->work.run.changes = document->wanted;
        document->wants_run = document->wants_check = false;
        vz_task_start(&document->task, work, document);
    }
    return VZ_NO_NEWS;
}

void vz_document_advance(vz_document *document) {
    dv_result_free(document->before.result);
    document->before = document->now;
    if (document->replay) {
        dv_result_free(document->before.result);
        document->before.result = document->replay;
        document->replay = NULL;
    }
    document->now = document->work.run;
    document->work.run.result = NULL;
}

static vz_words free_name(const char *job_name) {
    char stem[64];
    snprintf(stem, sizeof stem, "%.*s", (int)strcspn(job_name, "."), job_name);
    for (char *at = stem; *at; at++) {
        *at = isalnum((unsigned char)*at) || (*at == '-' && at > stem) ? *at : '_';
    }
    vz_words name = vz_say("%s-explored.ini", *stem ? stem : "job");
    for (int number = 2; access(name.text, F_OK) == 0; number++) {
        name = vz_say("%s-explored-%d.ini", *stem ? stem : "job", number);
    }
    return name;
}

bool vz_document_save(const vz_document *document, vz_words *name, dv_error *error) {
    if (!document->job) {
        *error = document->caveat;
        return false;
    }
    // A trace knows its job by name only, which is then looked for beside the scenario.
    dv_setup *setup = vz_changes_apply(&document->wanted, document->setup, error);
    *name = free_name(dv_result_summary(document->now.result)->job.name);
    const bool done = setup && dv_setup_write_scenario(setup, dv_job_path(document->job), name->text, error);
    dv_setup_free(setup);
    return done;
}
