// Which findings stand in a tuning's way: those that depend on the varied keys. The runs themselves show
// that, so no table of causes has to keep up with the models.
#include "study/tune.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum { REFUSAL_BIT = DV_MAX_KINDS - 1 };
static const double SAME_SHARE = 1e-9;
static const double LARGEST_MISS = 10;

// Faults of places in the design. A key may add to those that the design has anyway, so they are counted.
static const char FEATURE_KINDS[] = "island lost-feature closed-gap suction-cup trapped-resin";

// Where nothing cures at all, the runs cannot show that these bear on undercure.
static const char DOSE_KEYS[] =
    "process.exposure_s process.bottom_exposure_s process.dose_factor process.light_level process.layer_mm "
    "process.rise_speed_mm_s projector.irradiance_mw_cm2 projector.led_power_w resin.ec_mj_cm2 resin.dp_um";

bool dv_tuner_minds(const dv_tuner *tuner, const dv_finding *finding) {
    return finding->severity == DV_ERROR || finding->softened ||
           (tuner->strict && finding->severity == DV_WARNING);
}

static int find_rule(dv_tuner *tuner, const char *kind) {
    int rule = 0;
    while (rule < tuner->rule_count && strcmp(tuner->rules[rule].kind, kind) != 0) {
        rule++;
    }
    if (rule == tuner->rule_count && rule < REFUSAL_BIT) {
        snprintf(tuner->rules[tuner->rule_count++].kind, sizeof tuner->rules->kind, "%s", kind);
    }
    return dv_min_int(rule, tuner->rule_count - 1);
}

bool dv_tuner_note_faults(dv_tuner *tuner, const dv_result *result, dv_trial *trial) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    for (const dv_finding *finding = findings; count > 0 && finding < findings + count; finding++) {
        if (!dv_tuner_minds(tuner, finding)) {
            continue;
        }
        const size_t rule = (size_t)find_rule(tuner, finding->kind);
        while (trial->faults.count <= rule) {
            if (!dv_push(&trial->faults, tuner->error, (dv_fault){0})) {
                return false;
            }
        }
        dv_fault *fault = &trial->faults.items[rule];
        fault->worst = fault->features == 0 ? *finding : fault->worst;
        fault->features += dv_max_int(finding->count, 1);
        fault->value_sum += isfinite(finding->value) ? finding->value : 0;
        fault->limit_sum += isfinite(finding->limit) ? finding->limit : 0;
        fault->miss = fmax(fault->miss, fmin(fabs(log(fabs(finding->value / finding->limit))), LARGEST_MISS));
    }
    return true;
}

static const dv_fault *fault_of(const dv_trial *trial, int rule) {
    static const dv_fault none = {0};
    return (size_t)rule < trial->faults.count ? &trial->faults.items[rule] : &none;
}

static bool differ(double a, double b) {
    return fabs(a - b) > SAME_SHARE * fmax(fabs(a), fabs(b));
}

static bool depends_on_keys(const dv_tuner *tuner, int rule) {
    for (int key = 0; strcmp(tuner->rules[rule].kind, "undercure") == 0 && key < tuner->varied.count; key++) {
        if (dv_kinds_include(DOSE_KEYS, tuner->varied.keys[key].key->name)) {
            return true;
        }
    }
    const dv_fault *first = NULL;
    for (size_t i = 0; i < tuner->trials.count; i++) {
        const dv_fault *fault = fault_of(tuner->trials.items[i], rule);
        if (tuner->trials.items[i]->refusal) {
            continue;
        }
        first = first ? first : fault;
        if (fault->features != first->features || differ(fault->value_sum, first->value_sum) ||
            differ(fault->limit_sum, first->limit_sum)) {
            return true;
        }
    }
    return false;
}

// None, if a run that is sound otherwise has none. If all such runs have some, they belong to the design, and
// the tuning may keep as many as the setup has as it was given.
static int features_allowed(const dv_tuner *tuner, int rule, uint64_t feature_rules) {
    int fewest = INT_MAX;
    for (size_t i = 1; i < tuner->trials.count; i++) {
        const dv_trial *trial = tuner->trials.items[i];
        if (!(dv_trial_obstacles(tuner, trial) & ~feature_rules)) {
            fewest = dv_min_int(fewest, fault_of(trial, rule)->features);
        }
    }
    const dv_trial *given = tuner->trials.items[0];
    const bool given_is_sound = !(dv_trial_obstacles(tuner, given) & ~feature_rules);
    const int own = given_is_sound ? fault_of(given, rule)->features : fewest;
    return fewest == 0 || own == 0 ? 0 : fewest == INT_MAX ? own : dv_max_int(own, fewest);
}

void dv_tuner_judge(dv_tuner *tuner) {
    uint64_t feature_rules = 0;
    for (int rule = 0; rule < tuner->rule_count; rule++) {
        if (dv_kinds_include(FEATURE_KINDS, tuner->rules[rule].kind)) {
            feature_rules |= UINT64_C(1) << rule;
        } else {
            tuner->rules[rule].allowed = depends_on_keys(tuner, rule) ? 0 : INT_MAX;
        }
    }
    for (int rule = 0; rule < tuner->rule_count; rule++) {
        if (feature_rules >> rule & 1) {
            tuner->rules[rule].allowed = features_allowed(tuner, rule, feature_rules);
        }
    }
}

uint64_t dv_trial_obstacles(const dv_tuner *tuner, const dv_trial *trial) {
    uint64_t obstacles = isinf(trial->total_s) ? UINT64_C(1) << REFUSAL_BIT : 0;
    for (size_t rule = 0; rule < trial->faults.count; rule++) {
        obstacles |= (uint64_t)(trial->faults.items[rule].features > tuner->rules[rule].allowed) << rule;
    }
    return obstacles;
}

double dv_trial_miss(const dv_tuner *tuner, const dv_trial *trial) {
    const double least_miss = 1e-3;
    double miss = isinf(trial->total_s) ? INFINITY : 0;
    for (size_t rule = 0; rule < trial->faults.count; rule++) {
        const dv_fault *fault = &trial->faults.items[rule];
        miss += fault->features > tuner->rules[rule].allowed ? least_miss + fault->miss : 0;
    }
    return miss;
}

bool dv_trial_is_faster(const dv_trial *trial, const dv_trial *than) {
    return trial->total_s < than->total_s * (1 - SAME_SHARE);
}

const dv_trial *dv_tuner_best(const dv_tuner *tuner, const dv_place *like) {
    const dv_trial *best = NULL;
    double best_miss = INFINITY;
    for (size_t i = 1; i < tuner->trials.count; i++) {
        const dv_trial *trial = tuner->trials.items[i];
        bool is_like = true;
        for (int key = 0; like && key < tuner->varied.count; key++) {
            is_like &= dv_is_range(tuner, key) || trial->place.at[key] == like->at[key];
        }
        const double miss = dv_trial_miss(tuner, trial);
        // Among runs in which nothing cures, the slowest has had the most light.
        const bool wins_tie = best && (miss >= LARGEST_MISS ? dv_trial_is_faster(best, trial)
                                                            : dv_trial_is_faster(trial, best));
        if (is_like && (!best || miss < best_miss || (miss == best_miss && wins_tie))) {
            best = trial;
            best_miss = miss;
        }
    }
    return best;
}
