#include "dryvat/machine_job.h"
#include "print.h"

static cli_status present(const cli_arguments *arguments, const char *path, const dv_machine_job_info *info,
                          dv_error *error) {
    if (arguments->json) {
        return cli_print_json(json_pack("{si so so sf si si si}", "schema", 1, "job",
                                        cli_json_job(&info->job), "output", cli_json_text(path), "total_s",
                                        info->total_s, "commands", info->commands, "masks", info->masks,
                                        "frames", info->frames),
                              error);
    }
    cli_print_job(&info->job);
    printf("\nPrint time   %s\n", dv_format_duration(info->total_s).text);
    printf("Wrote        %s: %d commands, %d mask%s", path, info->commands, info->masks,
           info->masks == 1 ? "" : "s");
    if (info->frames > 0) {
        printf(", %d frame%s", info->frames, info->frames == 1 ? "" : "s");
    }
    putchar('\n');
    return CLI_DONE;
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    const char *path = cli_text(arguments, "output");
    const dv_machine_job_options contents = {.with_frames = cli_text(arguments, "frames") != NULL};
    const dv_run_options options = cli_run_options(arguments);
    cli_job opened = {0};
    dv_machine_job_info info;
    const bool done = cli_require(arguments, "output", error) && cli_job_open(&opened, arguments, error) &&
                      cli_check_output(arguments, opened.job, error) &&
                      dv_machine_job_write(opened.job, opened.setup, path, &contents, &options, &info, error);
    cli_job_close(&opened);
    cli_progress_end();
    return done ? present(arguments, path, &info, error) : CLI_BAD_INPUT;
}

static const cli_option OPTIONS[] = {
    {"output", "OUT.zip", "Where to write it"},
    {"frames", NULL, "Also write each projected frame as a PNG, under frames/ in the zip"},
    {0}};

const cli_command cli_command_plan = {
    .name = "plan",
    .operands = "JOB -o OUT.zip",
    .summary = "Write the machine job: G-code, masks and the setup",
    .details = "dryvat run replays the zip, or the folder that it unpacks to, also after an edit.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = run};
