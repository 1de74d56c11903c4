// The resin film under a layer, against the closed forms of its equations.
#include "figures.h"

#define RISING OIL "resin.viscosity_pa_s=0.3 process.z_mode=continuous "

// 12 mu V / b^3, for that viscosity and the preset's speed and layer.
static const double PASCALS_PER_MM2 = 12 * 0.3 * 0.06 / (0.1 * 0.1 * 0.1);
static const double LATTICE_SHARE = 0.02;

typedef struct film {
    double peak_mm2, integral_mm4, safe_speed_mm_s;
} film;

// In the preset's pixels of 50 um.
static film film_under(int columns, int rows, bool round) {
    dv_result *result = run_patches(&(patch){1, 2, {0, 0, columns, rows}, 255, round}, 1, RISING);
    const dv_layer layer = layer_of(result, 2);
    dv_result_free(result);
    return (film){1e3 * layer.peak_suction_kpa / PASCALS_PER_MM2, 1e6 * layer.force_n / PASCALS_PER_MM2,
                  layer.safe_rise_speed_mm_s};
}

static void expect_solved(const char *figure, const char *value, double ours, const char *method) {
    expect_near((claim){figure, "derived", value}, ours, LATTICE_SHARE * strtod(value, NULL), CLOSED_FORM,
                method);
}

static void check_films(void) {
    const film square = film_under(100, 100, false);
    const film disc = film_under(200, 200, true);
    const film wall = film_under(800, 80, false);
    const film half_wall = film_under(400, 80, false);
    expect_solved("Square: peak of phi over s^2", "0.07367", square.peak_mm2 / pow(5, 2),
                  "From a layer's suction. The lattice is built for 2 %");
    expect_solved("Square: Q over s^4", "0.03514", square.integral_mm4 / pow(5, 4), "From its force");
    expect_solved("Disc: peak of phi over R^2", "0.250", disc.peak_mm2 / pow(5, 2), "From its suction");
    expect_solved("Disc: Q over R^4", "0.393", disc.integral_mm4 / pow(5, 4), "From its force");
    expect_solved("Long wall: peak of phi over d^2", "0.500", wall.peak_mm2 / pow(2, 2), "From its suction");
    expect_solved("Long wall: Q for each length, over d^3", "0.667",
                  (wall.integral_mm4 - half_wall.integral_mm4) / 20 / pow(2, 3),
                  "From the force that 20 mm more add");
    const double starves_mm = 2 * sqrt(wall.safe_speed_mm_s / 0.06);
    expect_near((claim){"Phi at which resin starves, mm2", "derived", "1.842"},
                wall.peak_mm2 * wall.safe_speed_mm_s / 0.06, ITS_ROUNDING, CALIBRATION,
                "From a wall's suction and its safe speed. The 5 mm square of C fixes it");
    expect_near((claim){"Half-width from which a long wall starves, mm", "derived", "1.92"}, starves_mm,
                ITS_ROUNDING, CLOSED_FORM, "From its safe speed. Nobody has printed it");
}

// As the finding on a square of 20 mm gives it.
static double mfd_mm(const char *settings) {
    dv_result *result = run_block(80, 80, 2, phrase(RISING "projector.pixel_um=250 %s", settings).text);
    const double limit_mm = finding_of(result, "refill").limit;
    dv_result_free(result);
    return limit_mm;
}

static void check_scaling(void) {
    expect_near((claim){"MFD at a quarter of the speed, mm", "derived", "5.00"},
                mfd_mm("process.rise_speed_mm_s=0.015"), ITS_ROUNDING, CLOSED_FORM,
                "The limit of the `refill` finding");
    expect_near((claim){"MFD at four times the viscosity, mm", "derived", "1.25"},
                mfd_mm("resin.viscosity_pa_s=1.2"), ITS_ROUNDING, CLOSED_FORM, "Likewise");
}

// Under a square of 40 mm.
static dv_layer lifted_layer(const char *settings) {
    dv_result *result = run_block(
        160, 160, 2,
        phrase(OIL "projector.pixel_um=250 resin.viscosity_pa_s=0.3 stage.z_stiffness_n_mm=100 %s", settings)
            .text);
    const dv_layer layer = layer_of(result, 2);
    dv_result_free(result);
    return layer;
}

// The integral of the settling equation at rest, up to a constant.
static double settling_clock_s(double gap_um) {
    const double time_constant_s = 12 * 0.3e-6 * 0.035144 * pow(40, 4) / (100 * pow(0.1, 3));
    const double layers = gap_um / 100;
    return -time_constant_s * (log(1 - 1 / layers) + 1 / layers + 0.5 / (layers * layers));
}

void validate_flow(void) {
    say("## Flow");
    say("C leaves the flow to future work, so [this model](models/refill.md#the-flow-model) has no "
        "measurement of its own but the one that fixes its constant. [The solver's "
        "errors](models/refill.md#how-phi-is-solved) on more shapes are listed there.");
    check_films();
    check_scaling();
    expect_solved("Time between the gaps after rests of 1 and 3 s, s", "2.00",
                  settling_clock_s(lifted_layer("process.rest_s=3").gap_um) -
                      settling_clock_s(lifted_layer("process.rest_s=1").gap_um),
                  "Two runs' gaps under a 40 mm square, put into the settling equation's integral");
    set_beside(
        (claim){"Power of the speed by which the force grows", "Measured on soft windows", "0.1 to 0.5"},
        log10(lifted_layer("process.lift_speed_mm_s=1").force_n /
              lifted_layer("process.lift_speed_mm_s=0.1").force_n),
        "Our window is rigid, so our force is [an upper bound](models/refill.md#limits)");
}
