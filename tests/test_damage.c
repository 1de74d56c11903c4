// Jobs that are cut off or damaged anywhere give a message or a result: never a crash, and where the format
// has checksums, never other pixels. tests/fuzz searches further with the same targets.
#include "job/job.h"
#include "support/feeding.h"
#include "support/small_jobs.h"

enum { TRIALS = 90 };

// Cuts it off, flips a bit, or overwrites a few bytes with an extreme.
static size_t damage(uint8_t *bytes, size_t start, size_t size, uint64_t *seed) {
    const size_t at = start + random_below(seed, (uint32_t)(size - start));
    const uint32_t way = random_below(seed, 4);
    if (way == 0) {
        return at;
    }
    if (way < 3) {
        bytes[at] ^= (uint8_t)(1 << random_below(seed, 8));
    } else {
        memset(bytes + at,
               "\0\xFF\x7F"
               "9"[random_below(seed, 4)],
               size - at < 4 ? size - at : 4);
    }
    return size;
}

TEST(every_parser_survives_damage) {
    write_feeding_files();
    uint64_t seed = 7;
    for (const feeding_target *target = FEEDING_TARGETS; target->name; target++) {
        dv_bytes good;
        dv_bytes bad = {0};
        int refused = 0;
        for (int index = 0; (good = feeding_seed(target, index)).count > 0; index++) {
            for (int trial = 0; trial < TRIALS; trial++) {
                bad.count = 0;
                assert_done(dv_append(&bad, good.items, good.count, &failure));
                failure.message[0] = '\0';
                const bool accepted = target->feed(target, bad.items, damage(bad.items, 0, bad.count, &seed));
                assert_true(accepted || failure.message[0]);
                refused += !accepted;
            }
            assert_done(target->feed(target, good.items, good.count));
            free(good.items);
        }
        assert_true(refused > 0);
        free(bad.items);
    }
}

// A sum over the decoded layers, or -1 if the job is refused or has a note.
static int64_t pixel_sum(const char *path) {
    dv_setup *setup = make_setup("");
    dv_job *job = dv_job_open(path, setup, &failure);
    dv_settings *settings = job ? dv_job_settings(job, setup, &failure) : NULL;
    dv_stack *stack = settings ? dv_job_stack(job, settings, &(dv_workers){.threads = 1}, &failure) : NULL;
    int64_t sum = stack && job->notes.findings.count == 0 ? 0 : -1;
    for (int i = 0; sum >= 0 && i < stack->count; i++) {
        sum += (i + 1) * stack->shapes[i].gray_sum;
    }
    dv_stack_release(stack);
    dv_settings_free(settings);
    dv_job_close(job);
    dv_setup_free(setup);
    return sum;
}

TEST(a_cut_is_never_misread_nor_damage_under_a_checksum) {
    write_small_jobs();
    write_sl1("sl1", "");
    zip_folder("sl1", "sl1.zip");
    static const struct {
        const char *path;
        size_t start;
        bool has_checksums;
    } jobs[] = {
        {"small.photon", 0, false}, {"small.cbddlp", 0, false}, {"small.ctb", 0, false},
        {"small.pwma", 0, false},   {"small.pws", 0, false},    {"small.goo", GOO_HEADER_ADDRESS + 167, true},
        {"sl1.zip", 0, true},       {"uvj.zip", 0, true},       {"byu.zip", 0, true},
        {"chitubox.zip", 0, true},  {"cws.zip", 0, true},       {"png.zip", 0, true}};
    uint64_t seed = 11;
    for (size_t i = 0; i < DV_COUNT(jobs); i++) {
        const int64_t expected = pixel_sum(jobs[i].path);
        assert_true(expected > 0);
        for (int trial = 0; trial < TRIALS; trial++) {
            const dv_bytes bytes = read_bytes(jobs[i].path);
            write_bytes("damaged", bytes.items,
                        jobs[i].has_checksums ? damage(bytes.items, jobs[i].start, bytes.count, &seed)
                                              : random_below(&seed, (uint32_t)bytes.count));
            free(bytes.items);
            const int64_t sum = pixel_sum("damaged");
            if (sum >= 0 && sum != expected) {
                fail_at(__FILE__, __LINE__, "%s is misread in trial %d", jobs[i].path, trial);
            }
        }
    }
}

RUN_TESTS(T(every_parser_survives_damage), T(a_cut_is_never_misread_nor_damage_under_a_checksum))
