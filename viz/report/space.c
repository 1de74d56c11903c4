#include "report/space.h"

#include <string.h>

enum { MOST_SIDE_BY_SIDE = 12 };

vz_fate vz_point_fate(const dv_sweep_point *point) {
    return *point->refused                 ? VZ_REFUSED
           : !dv_sweep_point_prints(point) ? VZ_FAILS
           : point->warnings > 0           ? VZ_MARRED
                                           : VZ_CLEAN;
}

// Adds those of `kinds` that are not in `known`.
static void add_kinds(vz_words *list, const char *kinds, const char *known) {
    for (const char *at = kinds; *at; at += strspn(at, " ")) {
        const size_t length = strcspn(at, " ");
        const vz_words kind = vz_say("%.*s", (int)length, at);
        if (!dv_kinds_include(known, kind.text)) {
            *list = vz_say("%s%s%s", list->text, *list->text ? ", " : "", kind.text);
        }
        at += length;
    }
}

vz_words vz_error_kinds(const dv_sweep_point *point) {
    vz_words list = {""};
    add_kinds(&list, point->error_kinds, "");
    add_kinds(&list, point->softened_kinds, point->error_kinds);
    return list;
}

vz_words vz_warning_kinds(const dv_sweep_point *point) {
    vz_words list = {""};
    add_kinds(&list, point->warning_kinds, point->softened_kinds);
    return list;
}

static vz_words telling_kinds(const dv_sweep_point *point) {
    const vz_fate fate = vz_point_fate(point);
    return fate == VZ_FAILS    ? vz_error_kinds(point)
           : fate == VZ_MARRED ? vz_warning_kinds(point)
                               : (vz_words){""};
}

static int count_kinds(vz_words kinds) {
    int count = *kinds.text != '\0';
    for (const char *at = kinds.text; *at; at++) {
        count += *at == ',' && count < VZ_GRADE_STEPS - 1;
    }
    return count;
}

int vz_point_grade(const dv_sweep_point *point) {
    return *point->refused
               ? VZ_GRADES
               : VZ_GRADE_STEPS * count_kinds(vz_error_kinds(point)) + count_kinds(vz_warning_kinds(point));
}

vz_words vz_level_name(const vz_dimension *dimension, int level, int digits) {
    const char *slash = strrchr(dimension->levels[level], '/');
    return isnan(dimension->numbers[level])
               ? vz_say("%s", slash && slash[1] ? slash + 1 : dimension->levels[level])
               : vz_number(dimension->numbers[level], digits);
}

vz_words vz_value_name(const vz_space *space, int point, int key) {
    const vz_dimension *dimension = &space->dimensions[key];
    return vz_level_name(dimension, dimension->level_of[point], dimension->is_continuous ? 4 : 6);
}

bool vz_in_slice(const vz_space *space, int point, int through, int free_key, int other_free_key) {
    for (int key = 0; key < space->info->key_count; key++) {
        const int *level_of = space->dimensions[key].level_of;
        if (key != free_key && key != other_free_key && level_of[point] != level_of[through]) {
            return false;
        }
    }
    return true;
}

typedef struct entry {
    const char *text;
    double number; // INFINITY for a word
    int point;
    int first; // the first point with this text
} entry;

static int by_text(const void *a, const void *b) {
    const int order = strcmp(((const entry *)a)->text, ((const entry *)b)->text);
    return order ? order : ((const entry *)a)->point - ((const entry *)b)->point;
}

static int by_level(const void *a, const void *b) {
    const entry *left = a;
    const entry *right = b;
    return left->number != right->number ? (left->number < right->number ? -1 : 1)
                                         : left->first - right->first;
}

static void find_levels(const vz_space *space, int key, entry *entries, vz_dimension *dimension) {
    const size_t count = (size_t)space->count;
    for (int i = 0; i < space->count; i++) {
        dv_error ignored;
        entries[i] = (entry){space->points[i].values[key], INFINITY, i, i};
        double number = 0;
        entries[i].number = dv_parse_number(entries[i].text, &number, &ignored) ? number : INFINITY;
    }
    qsort(entries, count, sizeof *entries, by_text);
    for (size_t i = 1; i < count; i++) {
        entries[i].first =
            strcmp(entries[i].text, entries[i - 1].text) == 0 ? entries[i - 1].first : entries[i].first;
    }
    qsort(entries, count, sizeof *entries, by_level);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || entries[i].first != entries[i - 1].first) {
            dimension->levels[dimension->level_count] = entries[i].text;
            dimension->numbers[dimension->level_count++] = isinf(entries[i].number) ? NAN : entries[i].number;
        }
        dimension->level_of[entries[i].point] = dimension->level_count - 1;
    }
    const bool never_repeats = dimension->level_count == space->count && space->count > 1;
    dimension->is_continuous = space->info->sampled && isfinite(entries[count - 1].number) &&
                               (dimension->level_count > MOST_SIDE_BY_SIDE || never_repeats);
}

static bool find_dimensions(vz_space *space) {
    const size_t count = (size_t)space->count;
    entry *entries = calloc(count, sizeof *entries);
    bool done = entries != NULL;
    for (int key = 0; done && key < space->info->key_count; key++) {
        vz_dimension *dimension = &space->dimensions[key];
        *dimension = (vz_dimension){.key = space->info->keys[key],
                                    .levels = calloc(count, sizeof(const char *)),
                                    .numbers = calloc(count, sizeof(double)),
                                    .level_of = calloc(count, sizeof(int))};
        done = dimension->levels && dimension->numbers && dimension->level_of;
        if (done) {
            find_levels(space, key, entries, dimension);
        }
    }
    free(entries);
    return done;
}

static double weight_of_key(const vz_space *space, int key) {
    const dv_sweep_statistics *statistics = &space->statistics;
    double weight = 4 * fmax(statistics->failure.sensitivity.of[key], 0);
    for (int i = 0; i < statistics->defect_count; i++) {
        weight += fmax(statistics->defects[i].sensitivity.of[key], 0);
    }
    weight += statistics->spread_count > 0 ? 0.01 * fmax(statistics->spreads[0].sensitivity.of[key], 0) : 0;
    return space->dimensions[key].level_count > 1 ? weight : -1;
}

static void rank_keys(vz_space *space) {
    for (int key = 0; key < space->info->key_count; key++) {
        int at = key;
        for (; at > 0 && weight_of_key(space, space->ranking[at - 1]) < weight_of_key(space, key); at--) {
            space->ranking[at] = space->ranking[at - 1];
        }
        space->ranking[at] = key;
    }
}

// Each fate has a few colours. Where they run out, its last one stands for all the rest.
static int find_outcome(vz_space *space, const dv_sweep_point *point) {
    static const struct {
        int count;
        vz_colour colours[6];
    } palettes[VZ_FATE_COUNT] = {{1, {VZ_PRINTS_COLOUR}},
                                 {4, {0xF5EC7A, 0xA9D8F5, 0xD3E8B0, 0xF9F3CF}},
                                 {6, {VZ_FAILS_COLOUR, 0xCC79A7, 0x9D8BD6, 0xE6A92E, 0xB58A70, 0xF2B5B0}},
                                 {1, {0xC5CBD4}}};
    const vz_fate fate = vz_point_fate(point);
    const vz_words kinds = telling_kinds(point);
    int used = 0;
    for (int i = 0; i < space->outcome_count; i++) {
        vz_outcome *outcome = &space->outcomes[i];
        if (outcome->fate == fate && strcmp(outcome->kinds.text, kinds.text) == 0) {
            return i;
        }
        if (outcome->fate == fate && ++used == palettes[fate].count) {
            outcome->kinds = vz_say("other kinds");
            return i;
        }
    }
    space->outcomes[space->outcome_count] = (vz_outcome){fate, kinds, 0, palettes[fate].colours[used], ""};
    return space->outcome_count++;
}

static void find_outcomes(vz_space *space) {
    int best_grade = VZ_GRADES + 1;
    for (int i = 0; i < space->count; i++) {
        const dv_sweep_point *point = &space->points[i];
        space->outcome_of[i] = find_outcome(space, point);
        space->outcomes[space->outcome_of[i]].count++;
        space->printing += dv_sweep_point_prints(point);
        space->clean += vz_point_fate(point) == VZ_CLEAN;
        const int grade = dv_sweep_point_prints(point) ? 0 : vz_point_grade(point);
        if (grade < best_grade ||
            (grade == best_grade && point->time.total_s < space->points[space->best].time.total_s)) {
            best_grade = grade;
            space->best = i;
        }
    }
    char letter = 'A';
    for (vz_fate fate = VZ_MARRED; fate <= VZ_FAILS; fate++) {
        for (int i = 0; i < space->outcome_count; i++) {
            if (space->outcomes[i].fate == fate) {
                space->outcomes[i].letter[0] = letter++;
            }
        }
    }
}

static bool check_points(const dv_sweep_point *points, size_t count, dv_error *error) {
    for (size_t i = 1; i < count; i++) {
        if (points[i].number == points[i - 1].number) {
            return dv_fail(error, "point %d is there twice; join shards with dryvat sweep --merge",
                           points[i].number);
        }
    }
    return count > 0 || dv_fail(error, "it holds no points; if it is a shard, join it to the others with "
                                       "dryvat sweep --merge");
}

vz_space *vz_space_open(const dv_sweep *sweep, const char *path, dv_error *error) {
    size_t count = 0;
    const dv_sweep_point *points = dv_sweep_points(sweep, &count);
    if (!check_points(points, count, error)) {
        dv_error_prefix(error, "%s", path);
        return NULL;
    }
    vz_space *space = malloc(sizeof *space);
    if (space) {
        *space = (vz_space){.info = dv_sweep_about(sweep),
                            .points = points,
                            .count = (int)count,
                            .outcome_of = calloc(count, sizeof(int))};
    }
    const bool has_room =
        (space && space->outcome_of && find_dimensions(space)) || dv_fail(error, "out of memory");
    if (!has_room || !dv_sweep_analyze(sweep, &space->statistics, error)) {
        vz_space_close(space);
        return NULL;
    }
    rank_keys(space);
    find_outcomes(space);
    return space;
}

void vz_space_close(vz_space *space) {
    for (int key = 0; space && key < DV_MAX_VARIED; key++) {
        free(space->dimensions[key].levels);
        free(space->dimensions[key].numbers);
        free(space->dimensions[key].level_of);
    }
    if (space) {
        free(space->outcome_of);
    }
    free(space);
}
