// suction-cup and trapped-resin: voids that are not open to the vat. A cup is judged on what each level's
// own light has cured, since later light comes too late for it; trapped resin on the finished part.
#include "part/cure/watch.h"

#include <math.h>

static const double LEAST_ML = 0.005;

// A cup that is both shallower and smaller is a dimple, as between the feet of supports.
static const double DIMPLE_MM = 0.5;
static const double DIMPLE_ML = 0.05;

// A closed void of fewer voxels is a speck of anti-aliasing.
enum { LEAST_PIXELS = 16 };

static bool find_voids(dv_view view, dv_cure_set solid, dv_patches *patches, dv_error *error) {
    const dv_window window = view.slice->window;
    if (!dv_spans_complement(&patches->set, &view.slice->sets[solid], error) ||
        !dv_patches_label(patches, DV_TOUCH_EDGES, error)) {
        return false;
    }
    for (size_t i = 0; i < patches->marks.count; i++) {
        const dv_window bounds = patches->regions.list.items[i].bounds;
        const bool is_outside = bounds.column == 0 || bounds.row == 0 ||
                                bounds.column + bounds.columns == window.columns ||
                                bounds.row + bounds.rows == window.rows;
        patches->marks.items[i] = (uint8_t)((is_outside ? DV_ANCHORED : 0) | (view.below ? 0 : DV_ON_PLATE));
    }
    return true;
}

static bool look_for_cups(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    return watch->lighting->settings->printer_orientation == DV_TOP_DOWN ||
           find_voids(view, DV_SET_OWN, patches, error);
}

static bool look_for_traps(dv_watch *watch, dv_view view, dv_patches *patches, dv_error *error) {
    (void)watch;
    return find_voids(view, DV_SET_FULL, patches, error);
}

typedef struct search {
    const dv_watch *watch;
    dv_crowd warnings, notes;
} search;

static void add_cup(search *found, const dv_body *body) {
    const dv_level *levels = found->watch->lighting->levels.items;
    dv_body sealed = *body;
    sealed.last_level = body->separated_level;
    const double start_mm = levels[body->first_level].z_mm - levels[body->first_level].thickness_mm;
    const bool matters = dv_tidy(levels[sealed.last_level].z_mm - start_mm) >= DIMPLE_MM ||
                         body->separated_mm3 / 1000 >= DIMPLE_ML;
    dv_finding finding =
        dv_body_finding(found->watch, "suction-cup", matters ? DV_WARNING : DV_NOTE, &sealed);
    dv_finding_measure(&finding, body->separated_mm3 / 1000, LEAST_ML, "ml");
    dv_finding_say(&finding, "A cavity of up to %.3g ml is sealed against the window as the layers separate.",
                   finding.value);
    dv_finding_advise(&finding, "Vent it with a hole at its start, Z %.3g mm, or tilt the part.", start_mm);
    dv_crowd_add(matters ? &found->warnings : &found->notes, &finding, finding.value);
}

static void add_trap(search *found, const dv_body *body) {
    const dv_level *levels = found->watch->lighting->levels.items;
    const bool matters = body->volume_mm3 / 1000 >= LEAST_ML;
    dv_finding finding = dv_body_finding(found->watch, "trapped-resin", matters ? DV_WARNING : DV_NOTE, body);
    dv_finding_measure(&finding, body->volume_mm3 / 1000, LEAST_ML, "ml");
    dv_finding_say(&finding, "%.3g ml of liquid resin has no way out of the finished part.", finding.value);
    dv_finding_advise(&finding, "Add a drain hole between Z %.3g and %.3g mm, or make the part solid there.",
                      levels[body->first_level].z_mm - levels[body->first_level].thickness_mm,
                      levels[body->last_level].z_mm);
    dv_crowd_add(matters ? &found->warnings : &found->notes, &finding, finding.value);
}

static bool on_cup(void *context, const dv_body *body, bool joins, dv_error *error) {
    (void)joins, (void)error;
    if (body->separated_mm3 / 1000 >= LEAST_ML) {
        add_cup(context, body);
    }
    return true;
}

static bool on_trap(void *context, const dv_body *body, bool joins, dv_error *error) {
    (void)error;
    search *found = context;
    // The finished part is off the plate, and open above its last level.
    const bool drains = joins || (body->marks & DV_ON_PLATE) ||
                        (size_t)body->last_level + 1 == found->watch->lighting->levels.count;
    if (!drains && body->pixels >= LEAST_PIXELS && !found->watch->undercure[body->first_level].found) {
        add_trap(found, body);
    }
    return true;
}

static bool report(dv_watch *watch, const dv_tracker *tracker, dv_body_listener *listen, dv_error *error) {
    search found = {.watch = watch};
    return dv_tracker_replay(tracker, listen, &found, error) &&
           dv_crowd_report(&found.warnings, &watch->remarks, error) &&
           dv_crowd_report(&found.notes, &watch->remarks, error);
}

static bool report_cups(dv_watch *watch, const dv_tracker *tracker, dv_error *error) {
    return report(watch, tracker, on_cup, error);
}

static bool report_traps(dv_watch *watch, const dv_tracker *tracker, dv_error *error) {
    return report(watch, tracker, on_trap, error);
}

const dv_watcher dv_watch_cups = {true, DV_TOUCH_EDGES, look_for_cups, report_cups};
const dv_watcher dv_watch_traps = {true, DV_TOUCH_EDGES, look_for_traps, report_traps};
