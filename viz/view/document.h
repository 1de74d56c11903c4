// What is open: a job or a trace, its latest result, the one before, and the simulation under way.
#pragma once

#include "draw/text.h"
#include "view/changes.h"
#include "view/task.h"

typedef struct vz_run {
    dv_result *result;
    vz_changes changes;
} vz_run;

typedef struct vz_document {
    char *path;
    int threads;
    dv_job *job; // NULL if a trace cannot be simulated again; `caveat` then says why
    dv_setup *setup;
    vz_run now, before;

    // A trace's job is a recovered one. One run with nothing changed shows whether it is true to the trace.
    bool is_trace, is_checked;
    dv_result *replay; // that run; if it differs, it is kept for the first change to be compared with
    dv_error caveat;

    vz_changes wanted;
    bool wants_run, wants_check;
    vz_task task;
    struct {
        bool runs;
        vz_run run;
    } work;
} vz_document;

// A trace comes with its result; a job has none until it is simulated. Takes over the setup, even if it
// fails. No other thread may be reading a trace meanwhile.
vz_document *vz_document_open(const char *path, dv_setup *setup, int threads, dv_error *error);
void vz_document_close(vz_document *document);

// Simulates in the background, in place of any run under way.
void vz_document_request(vz_document *document, const vz_changes *changes);
void vz_document_request_check(vz_document *document);
void vz_document_cancel(vz_document *document);
bool vz_document_is_busy(const vz_document *document);

typedef enum vz_news { VZ_NO_NEWS, VZ_NEW_RESULT, VZ_FAILED } vz_news;

// Collects a run that has ended and starts the next. A new result waits in `work` for vz_document_advance.
vz_news vz_document_poll(vz_document *document, dv_error *error);

// The new result becomes `now`, and the one that was `before` is freed.
void vz_document_advance(vz_document *document);

// Writes a scenario into the working folder, under a name that is free.
bool vz_document_save(const vz_document *document, vz_words *name, dv_error *error);
