// The printers and resins of scenarios/, compiled in.
#include "base/text.h"
#include "dryvat/setup.h"

static const dv_preset PRESETS[] = {
#include "presets.inc"
};

const dv_preset *dv_preset_at(int index) {
    return index >= 0 && (size_t)index < DV_COUNT(PRESETS) ? &PRESETS[index] : NULL;
}

const dv_preset *dv_preset_find(const char *name) {
    for (size_t i = 0; i < DV_COUNT(PRESETS); i++) {
        if (dv_same_word(name, PRESETS[i].name)) {
            return &PRESETS[i];
        }
    }
    return NULL;
}
