#include "print.h"

#include <math.h>
#include <string.h>

static bool is_stated(dv_setting setting) {
    return *setting.value && strcmp(setting.origin, "default") != 0;
}

static json_t *stated_settings(const dv_settings *settings) {
    json_t *object = json_object();
    for (int i = 0; i < dv_key_count(); i++) {
        const dv_setting setting = dv_settings_at(settings, i);
        if (is_stated(setting)) {
            json_object_set_new(object, setting.key,
                                isnan(setting.number) ? cli_json_text(setting.value)
                                                      : json_real(setting.number));
        }
    }
    return object;
}

static void print_info(const dv_job_info *job, const dv_settings *settings) {
    cli_print_job(job);
    if (!isnan(job->stored_time_s)) {
        printf("The file's time estimate: %s\n", dv_format_duration(job->stored_time_s).text);
    }
    if (!isnan(job->stored_volume_ml)) {
        printf("The file's resin estimate: %.4g ml\n", job->stored_volume_ml);
    }
    putchar('\n');
    for (int i = 0; i < dv_key_count(); i++) {
        const dv_setting setting = dv_settings_at(settings, i);
        char value[512];
        dv_text_put(value, sizeof value, setting.value);
        if (is_stated(setting)) {
            printf("  %-32s %-14s from %s%s\n", setting.key, value, setting.origin,
                   setting.assumed ? ", assumed" : "");
        }
    }
}

static cli_status run(const cli_arguments *arguments, dv_error *error) {
    cli_job opened = {0};
    dv_job_info job;
    dv_settings *settings =
        cli_job_open(&opened, arguments, error) ? dv_job_settings(opened.job, opened.setup, error) : NULL;
    cli_status status =
        settings && dv_job_describe(opened.job, settings, &job, error) ? CLI_DONE : CLI_BAD_INPUT;
    if (status == CLI_DONE && arguments->json) {
        status = cli_print_json(json_pack("{si so so}", "schema", 1, "job", cli_json_job(&job), "settings",
                                          stated_settings(settings)),
                                error);
    } else if (status == CLI_DONE) {
        print_info(&job, settings);
    }
    dv_settings_free(settings);
    cli_job_close(&opened);
    return status;
}

const cli_command cli_command_info = {.name = "info",
                                      .operands = "JOB",
                                      .summary = "Show what a job holds, without decoding its layers",
                                      .least_operands = 1,
                                      .most_operands = 1,
                                      .takes_setup = true,
                                      .run = run};
