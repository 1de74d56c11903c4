// What a simulation has to say besides its tables.
#pragma once

typedef enum dv_severity { DV_NOTE, DV_WARNING, DV_ERROR } dv_severity;

typedef struct dv_finding {
    char kind[24];
    dv_severity severity;
    int softened;                // 1 for an error that became a warning, as it rests on assumed values
    int first_layer, last_layer; // from 1
    int place_layer;             // the one of them in which the place lies
    int count;                   // of like features; the place and the value are the worst one's
    double x_mm, y_mm;           // NAN where it has no place
    double value, limit;
    char unit[12];
    char message[480];
    char fix[320];
} dv_finding;

// A result that only some runs have, such as the exposure that levelling adds.
typedef struct dv_figure {
    char name[64]; // GROUP.NAME_UNIT
    char label[96];
    double value;
    char unit[12];
} dv_figure;
