#include "support/support.h"

dv_setup *make_setup(const char *settings) {
    dv_setup *setup = dv_setup_create(&failure);
    char words[2048];
    snprintf(words, sizeof words, "%s", settings);
    char *rest = NULL;
    for (char *word = strtok_r(words, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        const size_t length = strcspn(word, "=");
        assert_int_equal(word[length], '=');
        word[length] = '\0';
        assert_done(dv_setup_set(setup, word, word + length + 1, &failure));
    }
    return setup;
}

dv_result *try_simulate(const char *job_path, const char *settings) {
    dv_setup *setup = make_setup(settings);
    dv_job *job = dv_job_open(job_path, setup, &failure);
    dv_result *result = job ? dv_simulate(job, setup, NULL, &failure) : NULL;
    dv_job_close(job);
    dv_setup_free(setup);
    return result;
}

dv_result *simulate(const char *job_path, const char *settings) {
    dv_result *result = try_simulate(job_path, settings);
    assert_done(result);
    return result;
}

const dv_finding *find_finding(const dv_result *result, const char *kind) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(findings[i].kind, kind) == 0) {
            return &findings[i];
        }
    }
    return NULL;
}

int count_findings(const dv_result *result, const char *kind) {
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(result, &count);
    int found = 0;
    for (size_t i = 0; i < count; i++) {
        found += strcmp(findings[i].kind, kind) == 0;
    }
    return found;
}

double find_figure(const dv_result *result, const char *name) {
    size_t count = 0;
    const dv_figure *figures = dv_result_figures(result, &count);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(figures[i].name, name) == 0) {
            return figures[i].value;
        }
    }
    fail_at(__FILE__, __LINE__, "there is no figure %s", name);
}

const dv_layer *layer_of(const dv_result *result, int layer) {
    size_t count = 0;
    const dv_layer *layers = dv_result_layers(result, &count);
    assert_in_range(layer, 1, count);
    return &layers[layer - 1];
}

dv_interval measure_one(const dv_result *result, dv_point from, dv_point to) {
    dv_part *part = dv_part_open(result, &failure);
    dv_interval *solid = NULL;
    size_t count = 0;
    assert_done(part && dv_part_measure(part, from, to, &solid, &count, &failure));
    assert_int_equal(count, 1);
    const dv_interval found = solid[0];
    free(solid);
    dv_part_close(part);
    return found;
}
