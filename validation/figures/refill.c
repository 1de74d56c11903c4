// Refill as Li, Wu et al. measured it: which prints sink, and what hybrid printing saves.
#include "figures.h"

// Coarse pixels, in which every size here is still whole.
#define COARSE OIL "projector.pixel_um=250 vat.flow_model=off "
enum { PX_PER_MM = 4, MOST_TRIALS = 6 };

typedef struct trials {
    const char *name;
    int size_mm;
    bool round;
    int lifts_mm[MOST_TRIALS]; // ends with 0
    const char *outcome;
} trials;

static const trials LIFTED[] = {{"10 mm cube", 10, false, {2, 4, 6, 8, 10}, "good at 2, 4, 6, 8, 10"},
                                {"15 mm square", 15, false, {2, 4, 6}, "sunk at 2; good at 4, 6"},
                                {"15 mm disc", 15, true, {2, 4, 6}, "sunk at 2; good at 4, 6"},
                                {"20 mm disc", 20, true, {2, 4, 6, 8, 10}, "sunk at 2, 4, 6; good at 8, 10"},
                                {"30 mm square", 30, false, {8}, "good at 8"},
                                {"60 mm square", 60, false, {8}, "good at 8"}};

typedef struct record {
    words outcome;
    bool last_sank;
    series *dots[2]; // good, sunk
} record;

static dv_result *run_shape(int size_mm, bool round, const char *settings) {
    const patch shape = {1, 2, {0, 0, PX_PER_MM * size_mm, PX_PER_MM * size_mm}, 255, round};
    return run_patches(&shape, 1, phrase(COARSE "%s", settings).text);
}

// Adds to a text such as "sunk at 2; good at 4, 6", and frees the result.
static void note_outcome(record *notes, dv_result *result, int trial) {
    const bool sank = finding_of(result, "refill").severity != DV_NOTE;
    const char *so_far = notes->outcome.text;
    notes->outcome = *so_far && sank == notes->last_sank
                         ? phrase("%s, %d", so_far, trial)
                         : phrase("%s%s%s at %d", so_far, *so_far ? "; " : "", sank ? "sunk" : "good", trial);
    notes->last_sank = sank;
    plot_point(notes->dots[sank], layer_of(result, 2).fill_distance_mm, layer_of(result, 2).lift_mm);
    dv_result_free(result);
}

static void check_prints(void) {
    record notes = {.dots = {plot_series("good", GREEN, DOTS), plot_series("sunk", ORANGE, DOTS)}};
    for (int side_mm = 5; side_mm <= 10; side_mm++) {
        note_outcome(&notes, run_shape(side_mm, false, "process.z_mode=continuous"), side_mm);
    }
    expect_words(
        (claim){"Squares with no lift, by side in mm", "C, fig. 3", "good at 5; sunk at 6, 7, 8, 9, 10"},
        notes.outcome.text, CALIBRATION, "The `refill` finding. These prints fix the MFD");
    for (const trials *shape = LIFTED; shape < LIFTED + DV_COUNT(LIFTED); shape++) {
        notes.outcome = (words){""};
        for (const int *lift_mm = shape->lifts_mm; *lift_mm; lift_mm++) {
            note_outcome(&notes,
                         run_shape(shape->size_mm, shape->round, phrase("process.lift_mm=%d", *lift_mm).text),
                         *lift_mm);
        }
        expect_words((claim){phrase("%s, by lift in mm", shape->name).text, "C", shape->outcome},
                     notes.outcome.text, CALIBRATION,
                     shape == LIFTED ? "The `refill` finding. These prints fix the lift table" : "Likewise");
    }
}

static dv_layer hybrid_layer(int side_px) {
    dv_result *result = run_block(side_px, side_px, 2, COARSE "process.z_mode=hybrid");
    const dv_layer layer = layer_of(result, 2);
    dv_result_free(result);
    return layer;
}

static void check_planning(void) {
    expect_near((claim){"Fill distance of the 5 mm square, mm", "C", "2.500"},
                hybrid_layer(5 * PX_PER_MM).fill_distance_mm, ITS_ROUNDING, CLOSED_FORM,
                "To the pixels' edge");
    expect_words((claim){"Hybrid lift at fill distances of 2.5, 5, 7.5 and 30 mm", "C", "0, 2, 4, 8"},
                 phrase("%g, %g, %g, %g", hybrid_layer(20).lift_mm, hybrid_layer(40).lift_mm,
                        hybrid_layer(60).lift_mm, hybrid_layer(240).lift_mm)
                     .text,
                 CALIBRATION, "Event timeline");
    static const int SIDES_PX[] = {8, 20, 21, 40, 41, 60, 61, 240};
    series *planned = plot_series("hybrid plan", BLUE, LINE);
    for (size_t i = 0; i < DV_COUNT(SIDES_PX); i++) {
        const dv_layer layer = hybrid_layer(SIDES_PX[i]);
        plot_point(planned, layer.fill_distance_mm, layer.lift_mm);
    }
}

static double minutes_of(const char *scenario, const char *z_mode) {
    dv_result *result = run_scenario(scenario, phrase("vat.flow_model=off process.z_mode=%s", z_mode).text);
    const double minutes = total_s(result) / 60;
    dv_result_free(result);
    return minutes;
}

static void compare_times(void) {
    static const struct {
        const char *name, *layerwise_min, *hybrid_min, *speedup;
    } PARTS[] = {{"lamp", "65", "14", "4.6"}, {"vase", "151", "24", "6.3"}, {"tower", "144", "52", "2.8"}};
    plot_panel((plot_axis){0, 160, "Layer-wise print time, min", false},
               (plot_axis){0, 60, "Hybrid print time, min", false});
    series *theirs = plot_series("the paper's parts", INK, DOTS);
    series *ours = plot_series("parts of our own", BLUE, DOTS);
    for (size_t i = 0; i < DV_COUNT(PARTS); i++) {
        const double layerwise_min = minutes_of(PARTS[i].name, "layerwise");
        const double hybrid_min = minutes_of(PARTS[i].name, "hybrid");
        set_beside((claim){phrase("A %s, layer-wise, min", PARTS[i].name).text, "C, table 1",
                           PARTS[i].layerwise_min},
                   layerwise_min,
                   phrase("Their part is unpublished; ours is `scenarios/%s.ini`", PARTS[i].name).text);
        set_beside((claim){"Hybrid, min", "C, table 1", PARTS[i].hybrid_min}, hybrid_min, "Likewise");
        set_beside((claim){"Speedup", "C, table 1", PARTS[i].speedup}, layerwise_min / hybrid_min,
                   "Likewise");
        plot_point(theirs, strtod(PARTS[i].layerwise_min, NULL), strtod(PARTS[i].hybrid_min, NULL));
        plot_point(ours, layerwise_min, hybrid_min);
    }
    say("Our times assume a lift at 1 mm/s, a return at 2.5 mm/s, an exposure of 1.67 s, and a layer-wise "
        "lift of 8 mm throughout. The paper gives neither its parts nor its lift speed, so the like speedups "
        "confirm nothing: they follow from the lift speed and the share of solid layers.");
}

void validate_refill(void) {
    say("## Refill");
    say("The printer `oil-interface`, under [the measured "
        "criterion](models/refill.md#the-measured-criterion).");
    plot_panel((plot_axis){1, 40, "Fill distance, mm", true}, (plot_axis){-0.5, 11, "Lift, mm", false});
    check_planning();
    check_prints();
    compare_times();
    plot_finish("refill", "After C, figs. 3 to 5 and table 1. Left: each of the paper's prints, as dryvat "
                          "judges it. Right: the lamps, vases and towers of the table.");
}
