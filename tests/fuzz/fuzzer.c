// libFuzzer's entry to the targets of support/feeding.c. fuzz.sh starts it in an empty folder, with the
// target's name in DRYVAT_FUZZ_TARGET. With no name, it lists the targets.
#include "support/feeding.h"

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const feeding_target *target = FEEDING_TARGETS;

// NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer fixes the prototype
int LLVMFuzzerInitialize(int *count, char ***arguments) {
    (void)count, (void)arguments;
    const char *name = getenv("DRYVAT_FUZZ_TARGET");
    for (; target->name && !(name && strcmp(name, target->name) == 0); target++) {
        if (!name) {
            puts(target->name);
        }
    }
    if (!target->name) {
        exit(name ? 2 : 0);
    }
    write_feeding_files();
    dv_bytes seed;
    for (int i = 0; (seed = feeding_seed(target, i)).count > 0; i++) {
        char path[32];
        snprintf(path, sizeof path, "corpus/seed%d", i);
        write_bytes(path, seed.items, seed.count);
        free(seed.items);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    target->feed(target, bytes, size);
    return 0;
}
