#include "print.h"
#include "vary.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SCHEMA = 1 };

// Keys that explain less of the variance are not named in the text.
static const double LEAST_SHARE = 0.02;

static json_t *sensitivity_json(const dv_sweep_info *info, const dv_sensitivity *sensitivity) {
    json_t *object = json_object();
    for (int i = 0; i < info->key_count; i++) {
        json_object_set_new(object, info->keys[i], cli_json_number(sensitivity->of[i]));
    }
    return object;
}

static json_t *chance_json(const dv_sweep_info *info, const dv_chance *chance) {
    return json_pack("{sf s[ff] sf so}", "chance", chance->chance, "interval", chance->low, chance->high,
                     "error_chance", chance->error_chance, "sensitivity",
                     sensitivity_json(info, &chance->sensitivity));
}

static json_t *sweep_json(const dv_sweep_info *info, const dv_sweep_statistics *found) {
    json_t *defects = json_object();
    for (int i = 0; i < found->defect_count; i++) {
        json_object_set_new(defects, found->defects[i].kind, chance_json(info, &found->defects[i]));
    }
    json_t *spreads = json_object();
    for (const dv_spread *spread = found->spreads; spread < found->spreads + found->spread_count; spread++) {
        json_object_set_new(spreads, spread->name,
                            json_pack("{sf sf sf sf sf sf sf so}", "mean", spread->mean, "sd",
                                      spread->deviation, "min", spread->least, "p5", spread->p5, "median",
                                      spread->median, "p95", spread->p95, "max", spread->most, "sensitivity",
                                      sensitivity_json(info, &spread->sensitivity)));
    }
    const dv_sweep_point *fastest = found->fastest;
    return json_pack("{si ss si si si si so? so so so?}", "schema", SCHEMA, "sweep", info->id, "points",
                     info->points, "runs", found->runs, "refused", found->refused, "resumed", info->resumed,
                     "failure", found->runs ? chance_json(info, &found->failure) : NULL, "defects", defects,
                     "results", spreads, "fastest",
                     fastest ? json_pack("{so sf}", "values",
                                         cli_json_point(info->keys, fastest->values, info->key_count),
                                         "total_s", fastest->time.total_s)
                             : NULL);
}

static void print_chance(const char *name, const dv_chance *chance, bool sampled) {
    printf("  %-20s%6.1f %% %8.1f %%", name, 100 * chance->chance, 100 * chance->error_chance);
    if (sampled) {
        printf("   %5.1f to %.1f %%", 100 * chance->low, 100 * chance->high);
    }
    putchar('\n');
}

static void print_drivers(const char *name, const dv_sweep_info *info, dv_sensitivity sensitivity) {
    for (const char *label = name;; label = "") {
        int most = 0;
        for (int i = 1; i < info->key_count; i++) {
            most = sensitivity.of[i] > sensitivity.of[most] ? i : most;
        }
        if (!(sensitivity.of[most] >= LEAST_SHARE)) {
            return;
        }
        printf("  %-20s%4.0f %%  %s\n", label, 100 * sensitivity.of[most], info->keys[most]);
        sensitivity.of[most] = 0;
    }
}

static void print_statistics(const dv_sweep_info *info, const dv_sweep_statistics *found) {
    printf("\n%-22s%8s %10s%s\n", info->sampled ? "Chance" : "Share of the points", "at all", "as error",
           info->sampled ? "   95 % interval" : "");
    print_chance("any error", &found->failure, info->sampled);
    for (int i = 0; i < found->defect_count; i++) {
        print_chance(found->defects[i].kind, &found->defects[i], info->sampled);
    }
    printf("\n%-22s%11s%11s%11s%11s%11s\n", "Spread", "mean", "deviation", "5 %", "median", "95 %");
    for (const dv_spread *spread = found->spreads; spread < found->spreads + found->spread_count; spread++) {
        printf("  %-20s%11.5g%11.3g%11.5g%11.5g%11.5g\n", spread->name, spread->mean, spread->deviation,
               spread->p5, spread->median, spread->p95);
    }
    if (info->key_count > 1) {
        puts("\nWhat matters most: the share of the variance that each key explains alone");
        print_drivers("any error", info, found->failure.sensitivity);
        for (int i = 0; i < found->defect_count; i++) {
            print_drivers(found->defects[i].kind, info, found->defects[i].sensitivity);
        }
        for (int i = 0; i < found->spread_count; i++) {
            print_drivers(found->spreads[i].name, info, found->spreads[i].sensitivity);
        }
    }
    if (found->fastest && !info->sampled) {
        printf("\nFastest without an error: %s\n", dv_format_duration(found->fastest->time.total_s).text);
        for (int i = 0; i < info->key_count; i++) {
            printf("  %s = %s\n", info->keys[i], found->fastest->values[i]);
        }
    }
}

static cli_status present(const cli_arguments *arguments, const dv_sweep *sweep, dv_error *error) {
    dv_sweep_statistics found;
    if (!dv_sweep_analyze(sweep, &found, error)) {
        return CLI_BAD_INPUT;
    }
    const dv_sweep_info *info = dv_sweep_about(sweep);
    if (arguments->json) {
        return cli_print_json(sweep_json(info, &found), error);
    }
    size_t count = 0;
    const dv_sweep_point *points = dv_sweep_points(sweep, &count);
    const bool is_whole = count == (size_t)info->points;
    cli_progress_end();
    printf("Wrote %zu ", count);
    if (!is_whole) {
        printf("of %d ", info->points);
    }
    printf("point%s to %s", info->points == 1 ? "" : "s", cli_text(arguments, "output"));
    if (info->resumed > 0) {
        printf(", %d of them from an interrupted run", info->resumed);
    }
    puts(is_whole ? "." : ". Join the shards with --merge.");
    for (size_t i = 0; i < count; i++) {
        if (*points[i].refused) {
            printf("%d could not be run, and are left out below. The first: ", found.refused);
            puts(points[i].refused);
            break;
        }
    }
    if (is_whole && found.runs > 0) {
        print_statistics(info, &found);
    }
    return CLI_DONE;
}

static bool read_shard(const cli_arguments *arguments, dv_sweep_plan *plan, dv_error *error) {
    const char *text = cli_text(arguments, "shard");
    if (!text) {
        return true;
    }
    char *slash = NULL;
    char *end = NULL;
    const long shard = strtol(text, &slash, 10);
    const long shards = slash > text && *slash == '/' ? strtol(slash + 1, &end, 10) : 0;
    if (!end || *end || shard < 0 || shard >= shards || shards > DV_MAX_POINTS) {
        return dv_fail(error, "--shard %s: expected I/N, with I from 0 to N - 1", text);
    }
    plan->shard = (int)shard;
    plan->shards = (int)shards;
    return true;
}

static dv_sweep *run_points(const cli_arguments *arguments, dv_error *error) {
    const cli_vary vary = cli_list_vary(arguments);
    dv_sweep_plan plan = {.vary = vary.texts, .vary_count = vary.count, .seed = 1};
    const dv_run_options options = cli_run_options(arguments);
    cli_job opened = {0};
    const bool ready = (arguments->operand_count == 1 ||
                        dv_fail(error, "sweep takes one job, and shards only with --merge; see --help")) &&
                       cli_require(arguments, "vary", error) &&
                       cli_whole(arguments, "samples", 1, DV_MAX_POINTS, &plan.samples, error) &&
                       cli_whole(arguments, "seed", 0, INT_MAX, &plan.seed, error) &&
                       read_shard(arguments, &plan, error) && cli_job_open(&opened, arguments, error) &&
                       cli_check_output(arguments, opened.job, error);
    dv_sweep *sweep =
        ready ? dv_sweep_run(opened.job, opened.setup, &plan, cli_text(arguments, "output"), &options, error)
              : NULL;
    cli_job_close(&opened);
    return sweep;
}

static dv_sweep *merge(const cli_arguments *arguments, dv_error *error) {
    static const char *const unwanted[] = {"vary", "samples", "seed", "shard", "set", "printer", "resin"};
    for (size_t i = 0; i < DV_COUNT(unwanted); i++) {
        if (cli_text(arguments, unwanted[i])) {
            dv_error_set(error, "--merge only joins shards, and takes no --%s", unwanted[i]);
            return NULL;
        }
    }
    dv_sweep *sweep =
        cli_check_output(arguments, NULL, error)
            ? dv_sweep_merge((const char *const *)arguments->operands, arguments->operand_count, error)
            : NULL;
    if (sweep && !dv_sweep_write(sweep, cli_text(arguments, "output"), error)) {
        dv_sweep_free(sweep);
        return NULL;
    }
    return sweep;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    if (!cli_require(arguments, "output", error)) {
        return CLI_BAD_INPUT;
    }
    dv_sweep *sweep = cli_text(arguments, "merge") ? merge(arguments, error) : run_points(arguments, error);
    const cli_status status = sweep ? present(arguments, sweep, error) : CLI_BAD_INPUT;
    dv_sweep_free(sweep);
    return status;
}

static const cli_option OPTIONS[] = {
    {"vary", "KEY=VALUES", "A setting to vary; repeatable"},
    {"output", "OUT.csv", "Where the points go, one a row"},
    {"samples", "N", "Draw N quasi-random points, in place of a grid"},
    {"seed", "S", "Of the sample; 1 by default"},
    {"shard", "I/N", "Run only every Nth point, from point I; I counts from 0"},
    {"merge", NULL, "Join the shards that are named in place of the job"},
    {0}};

const cli_command cli_command_sweep = {
    .name = "sweep",
    .operands = "JOB",
    .summary = "Run a job over a grid or a sample of settings",
    .details =
        "VALUES is LO:HI:COUNT or A,B,C. With --samples it may also be LO:HI (uniform), normal:MEAN:SD\n"
        "or lognormal:MEDIAN:FACTOR. After an interruption, the same command resumes.\n\n"
        "  dryvat sweep part.sl1 --vary process.exposure_s=1:3:9 --vary process.rest_s=0,1 -o window.csv\n"
        "  dryvat sweep part.sl1 --vary resin.dp_um=normal:100:10 --samples 256 -o risk.csv\n"
        "  dryvat sweep --merge shard-0.csv shard-1.csv -o window.csv",
    .least_operands = 1,
    .most_operands = -1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = run};
