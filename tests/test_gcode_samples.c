// Real ChiTuBox and CWS jobs: pixel sums from an independent decoder, and times added up from their G-code.
#include "support/support.h"

typedef struct sampled_layer {
    int layer;
    double lit_pixels, gray_sum;
} sampled_layer;

static void check_job(const char *path, int layers, const sampled_layer sampled[3], double total_s,
                      bool mismatches) {
    dv_result *result = simulate(path, "stage.z_accel_mm_s2=1e9");
    const dv_summary *summary = dv_result_summary(result);
    assert_int_equal(summary->job.layers, layers);
    for (int i = 0; i < 3; i++) {
        assert_near(layer_of(result, sampled[i].layer)->lit_pixels, sampled[i].lit_pixels, 0);
        assert_near(layer_of(result, sampled[i].layer)->gray_sum, sampled[i].gray_sum, 0);
    }
    assert_near(summary->time.total_s, total_s, 1e-4);
    assert_int_equal(count_findings(result, "header-mismatch"), mismatches);
    assert_string_equal(dv_settings_get(dv_result_settings(result), "job.mirrored").value, "x");
    dv_result_free(result);
}

TEST(chitubox_bunny) {
    check_job(SAMPLE_DIR "/jobs/bunny_small_AA4.zip", 644,
              (sampled_layer[]){{1, 13389, 3206302}, {323, 22641, 5367820}, {644, 0, 0}},
              8 * 15 + 636 * 6 + 644 * 9.95 / 5 + (150 - 32.2) / 25 * 60, false);
}

TEST(chitubox_exposure_test_in_a_folder) {
    check_job(SAMPLE_DIR "/jobs/ResinXp2.0_Phrozen_050u_B40_2-20_200120.zip", 13,
              (sampled_layer[]){{1, 3336417, 850276133}, {7, 142214, 34459469}, {13, 142216, 34459510}},
              210 + 13 * 7 + 60 * (3 * (6 / 80.0 + 5.95 / 100) + 5.85 / 80 + 164 / 150.0), true);
}

TEST(cws_exposure_test) {
    const double lift_s = 60 * (6 / 80.0 + 5.95 / 200);
    check_job(SAMPLE_DIR "/jobs/ResinXp2.0-Nova3D-050u_B40_2-20_191219.cws", 13,
              (sampled_layer[]){{1, 3336417, 850276133}, {7, 142214, 34459469}, {13, 142216, 34459495}},
              210 + 2 * fmax(lift_s, 7.135) + 11 * 2 + 10 + 15, true);
}

RUN_SAMPLE_TESTS(T(chitubox_bunny), T(chitubox_exposure_test_in_a_folder), T(cws_exposure_test))
