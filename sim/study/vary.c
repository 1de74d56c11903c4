#include "study/vary.h"

#include "base/text.h"
#include "plan/plan.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_qrng.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <string.h>

enum { SOBOL_BITS = 30, MOST_FIELDS = 3 };

// Adds the value in its plain spelling, if the key takes it.
static bool add_value(dv_vary *vary, const char *text, dv_error *error) {
    dv_setup *setup = dv_setup_create(error);
    dv_settings *settings = setup && dv_setup_set(setup, vary->key->name, text, error)
                                ? dv_job_settings(NULL, setup, error)
                                : NULL;
    const bool done =
        settings && dv_strings_add(&vary->values, error, "%s", dv_settings_at(settings, vary->index).value);
    dv_settings_free(settings);
    dv_setup_free(setup);
    return done;
}

static bool parse_list(dv_vary *vary, char *text, dv_error *error) {
    for (char *rest = text; rest;) {
        const char *word = dv_text_trim(strsep(&rest, ","));
        if (!(*word || dv_fail(error, "a value is missing")) || !add_value(vary, word, error)) {
            return false;
        }
        const char *added = vary->values.items[vary->values.count - 1];
        for (size_t i = 0; i + 1 < vary->values.count; i++) {
            if (strcmp(vary->values.items[i], added) == 0) {
                return dv_fail(error, "%s stands twice in the list", added);
            }
        }
    }
    return true;
}

static bool check_value(const dv_key *key, double value, dv_error *error) {
    return ((value >= key->least && value <= key->most) ||
            dv_fail(error, "%g is out of range: it must be from %g to %g", value, key->least, key->most)) &&
           (key->type != DV_KEY_WHOLE || value == floor(value) ||
            dv_fail(error, "%g is not a whole number", value));
}

static bool add_steps(dv_vary *vary, double first, double last, double count, dv_error *error) {
    const bool whole = vary->key->type == DV_KEY_WHOLE;
    const double most = first == last ? 1
                        : whole       ? fmin(fabs(last - first) + 1, DV_MAX_POINTS)
                                      : DV_MAX_POINTS;
    if (count != floor(count) || count < 1 || count > most) {
        return dv_fail(error, "the count must be a whole number from 1 to %.0f", most);
    }
    bool done = true;
    for (int i = 0; done && i < (int)count; i++) {
        const double share = i / fmax(count - 1, 1);
        const double value = first * (1 - share) + last * share;
        const double plain = whole ? round(value) : dv_round_to_step(value, 1e-11 * (vary->high - vary->low));
        done = dv_strings_add(&vary->values, error, "%s",
                              dv_format_number(fmin(fmax(plain, vary->low), vary->high)).text);
    }
    return done;
}

static bool parse_numbers(char *text, const char *separators, double *numbers, int *count, dv_error *error) {
    *count = 0;
    for (char *rest = text; rest; (*count)++) {
        if (!(*count < MOST_FIELDS || dv_fail(error, "there are too many numbers")) ||
            !dv_parse_number(strsep(&rest, separators), &numbers[*count], error)) {
            return false;
        }
    }
    return true;
}

static bool set_range(dv_vary *vary, const double *numbers, int count, dv_error *error) {
    vary->form = DV_VARY_RANGE;
    vary->low = fmin(numbers[0], numbers[1]);
    vary->high = fmax(numbers[0], numbers[1]);
    return check_value(vary->key, vary->low, error) && check_value(vary->key, vary->high, error) &&
           (count == 3 ? add_steps(vary, numbers[0], numbers[1], numbers[2], error)
                       : numbers[0] < numbers[1] || dv_fail(error, "LO must be less than HI"));
}

// NAME:A:B, or NAME(A,B).
static bool parse_distribution(dv_vary *vary, char *text, dv_error *error) {
    char *fields = text + strcspn(text, ":(");
    const bool bracketed = *fields == '(';
    *fields++ = '\0';
    if (bracketed && *fields && fields[strlen(fields) - 1] == ')') {
        fields[strlen(fields) - 1] = '\0';
    }
    const char *name = dv_text_trim(text);
    const bool is_log = dv_same_word(name, "lognormal") || dv_same_word(name, "log-normal");
    if (!is_log && !dv_same_word(name, "normal") && !dv_same_word(name, "uniform")) {
        return dv_fail(error, "\"%.40s\" is no number, and none of normal, lognormal, uniform", name);
    }
    double numbers[MOST_FIELDS] = {0};
    int count = 0;
    if (!parse_numbers(fields, bracketed ? "," : ":", numbers, &count, error) ||
        !(count == 2 || dv_fail(error, "%s takes two numbers", name))) {
        return false;
    }
    if (dv_same_word(name, "uniform")) {
        return set_range(vary, numbers, count, error);
    }
    vary->form = is_log ? DV_VARY_LOGNORMAL : DV_VARY_NORMAL;
    vary->centre = numbers[0];
    vary->width = numbers[1];
    return check_value(vary->key, vary->centre, error) &&
           (is_log
                ? (vary->centre > 0 && vary->width > 1) ||
                      dv_fail(error, "it takes a median above 0 and a factor above 1, such as 1.2 for 20 %%")
                : vary->width > 0 || dv_fail(error, "the standard deviation must be above 0"));
}

static bool parse_values(dv_vary *vary, char *text, dv_error *error) {
    const bool is_number = vary->key->type == DV_KEY_NUMBER || vary->key->type == DV_KEY_WHOLE;
    if (!is_number || !strpbrk(text, ":(")) {
        return parse_list(vary, text, error);
    }
    if (!strchr("0123456789+-.,:", *text)) {
        return parse_distribution(vary, text, error);
    }
    double numbers[MOST_FIELDS] = {0};
    int count = 0;
    return parse_numbers(text, ":", numbers, &count, error) && set_range(vary, numbers, count, error);
}

static bool parse_one(dv_varied *varied, char *text, dv_error *error) {
    char *values = text;
    const char *name = dv_text_trim(strsep(&values, "="));
    if (!values) {
        return dv_fail(error, "expected SECTION.KEY=VALUES");
    }
    const int index = dv_key_find(name, error);
    if (index < 0) {
        return false;
    }
    const dv_key *key = dv_key_at(index);
    if (strcmp(key->name, "job.path") == 0) {
        return dv_fail(error, "a study is of one job");
    }
    for (int i = 0; i < varied->count; i++) {
        if (varied->keys[i].index == index) {
            return dv_fail(error, "%s is varied twice", key->name);
        }
    }
    dv_vary *vary = &varied->keys[varied->count++];
    *vary = (dv_vary){.index = index, .key = key};
    return parse_values(vary, dv_text_trim(values), error);
}

bool dv_varied_parse(dv_varied *varied, const char *const *texts, int count, dv_error *error) {
    varied->count = 0;
    bool done = (count >= 1 && count <= DV_MAX_VARIED) ||
                dv_fail(error, "a study varies from 1 to %d keys, not %d", DV_MAX_VARIED, count);
    for (int i = 0; done && i < count; i++) {
        char *text = dv_string_copy(texts[i], error);
        done = text && (parse_one(varied, text, error) || dv_fail_in(error, "--vary %.120s", texts[i]));
        free(text);
    }
    return done;
}

void dv_varied_free(dv_varied *varied) {
    for (int i = 0; i < varied->count; i++) {
        dv_strings_free(&varied->keys[i].values);
    }
    varied->count = 0;
}

double dv_round_to_step(double value, double step) {
    if (!(step > 0)) {
        return value;
    }
    const double scale = pow(10, -floor(log10(step)));
    return dv_tidy(round(value * scale) / scale) + 0.0; // adding zero takes the sign off -0
}

static double cut_normal_quantile(double mean, double deviation, double least, double most, double share) {
    const double below = gsl_cdf_ugaussian_P((least - mean) / deviation);
    const double above = gsl_cdf_ugaussian_P((most - mean) / deviation);
    return mean + deviation * gsl_cdf_ugaussian_Pinv(below + share * (above - below));
}

double dv_vary_quantile(const dv_vary *vary, double share) {
    const dv_key *key = vary->key;
    const bool is_range = vary->form == DV_VARY_RANGE;
    const double least = is_range ? vary->low : key->least;
    const double most = is_range ? vary->high : key->most;
    double value = least + share * (most - least);
    double scale = most - least;
    if (vary->form == DV_VARY_NORMAL) {
        value = cut_normal_quantile(vary->centre, vary->width, least, most, share);
        scale = vary->width;
    } else if (vary->form == DV_VARY_LOGNORMAL) {
        value = exp(cut_normal_quantile(log(vary->centre), log(vary->width), log(fmax(least, 1e-300)),
                                        log(most), share));
        scale = value * fmin(vary->width - 1, 1);
    }
    // Few digits read well, and hide the last bits, in which maths libraries differ.
    value = key->type != DV_KEY_WHOLE ? dv_round_to_step(value, 1e-5 * scale)
            : is_range                ? floor(value + share)
                                      : round(value);
    return fmin(fmax(value, least), most);
}

double *dv_sobol_sample(int count, int dimensions, int seed, dv_error *error) {
    double *rows = dv_alloc((size_t)count * (size_t)dimensions, sizeof *rows, error);
    if (!rows) {
        return NULL;
    }
    gsl_qrng *sequence = gsl_qrng_alloc(gsl_qrng_sobol, (unsigned)dimensions);
    gsl_rng *shifts = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(shifts, (unsigned long)seed + 1);
    // GSL leaves out the first point, all zeros, without which 2^n points are not evenly spread.
    for (int i = 1; i < count; i++) {
        gsl_qrng_get(sequence, rows + (size_t)i * (size_t)dimensions);
    }
    for (int column = 0; column < dimensions; column++) {
        const unsigned long shift = gsl_rng_uniform_int(shifts, 1UL << SOBOL_BITS);
        for (int i = 0; i < count; i++) {
            double *share = &rows[(size_t)i * (size_t)dimensions + (size_t)column];
            *share = ldexp((double)((unsigned long)ldexp(*share, SOBOL_BITS) ^ shift) + 0.5, -SOBOL_BITS);
        }
    }
    gsl_rng_free(shifts);
    gsl_qrng_free(sequence);
    return rows;
}

bool dv_varied_has(const dv_varied *varied, const char *start_of_name) {
    bool has = false;
    for (int i = 0; i < varied->count; i++) {
        has |= strncmp(varied->keys[i].key->name, start_of_name, strlen(start_of_name)) == 0;
    }
    return has;
}

bool dv_varied_hold(dv_varied *varied, const dv_job *job, const dv_setup *setup, dv_error *error) {
    dv_settings *given = dv_job_settings(job, setup, error);
    if (!given) {
        return false;
    }
    // A derived Ec would follow the light and the layer height, so that anything printed clean.
    dv_optics optics = {0};
    dv_error told_by_the_runs;
    if (isnan(given->resin_ec_mj_cm2) && !dv_varied_has(varied, "job.resin") &&
        dv_optics_make_for_job(&optics, given, job->archive, &told_by_the_runs)) {
        snprintf(varied->held_ec_mj_cm2, sizeof varied->held_ec_mj_cm2, "%s (assumed)",
                 given->of[DV_KEY(resin, ec_mj_cm2)].value);
    }
    // Any process key has G-code planned anew, without its opening and closing moves.
    if (job->program.count > 0 && dv_varied_has(varied, "process.")) {
        dv_text_put(varied->held_strategy, sizeof varied->held_strategy,
                    given->of[DV_KEY(process, strategy)].value);
    }
    dv_optics_free(&optics);
    dv_settings_free(given);
    return true;
}

dv_setup *dv_varied_setup(const dv_varied *varied, const char *const *values, const dv_setup *setup,
                          dv_error *error) {
    dv_setup *copy = dv_setup_copy(setup, error);
    bool done =
        copy &&
        (!*varied->held_ec_mj_cm2 || dv_setup_set_from(copy, "resin.ec_mj_cm2", varied->held_ec_mj_cm2,
                                                       "derived before --vary", error)) &&
        (!*varied->held_strategy ||
         dv_setup_set_from(copy, "process.strategy", varied->held_strategy, "--vary", error));
    for (int i = 0; done && values && i < varied->count; i++) {
        done = dv_setup_set_from(copy, varied->keys[i].key->name, values[i], "--vary", error);
    }
    if (!done) {
        dv_setup_free(copy);
        return NULL;
    }
    return copy;
}

bool dv_varied_run(const dv_varied *varied, const char *const *values, dv_job *job, const dv_setup *setup,
                   const dv_run_options *options, dv_result **result, dv_error *refusal) {
    dv_setup *own = dv_varied_setup(varied, values, setup, refusal);
    *result = own ? dv_simulate(job, own, options, refusal) : NULL;
    const bool was_set_up = own != NULL;
    dv_setup_free(own);
    if (*result || !was_set_up || strstr(refusal->message, "out of memory") ||
        strstr(refusal->message, "cancelled")) {
        return *result != NULL;
    }
    const size_t length = strlen(dv_job_path(job));
    char *message = refusal->message;
    if (strncmp(message, dv_job_path(job), length) == 0 && strncmp(message + length, ": ", 2) == 0) {
        memmove(message, message + length + 2, strlen(message + length + 2) + 1);
    }
    dv_text_put(message, sizeof refusal->message, message);
    return true;
}
