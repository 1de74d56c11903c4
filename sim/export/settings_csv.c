#include "dryvat/export.h"

void dv_settings_write_csv(const dv_settings *settings, FILE *stream) {
    fputs("key,value,origin,assumed\n", stream);
    for (int i = 0; i < dv_key_count(); i++) {
        const dv_setting setting = dv_settings_at(settings, i);
        // A spreadsheet would take "--set" for a formula.
        char origin[1024];
        snprintf(origin, sizeof origin, "%s%s", *setting.origin == '-' ? "option " : "", setting.origin);
        const char *const cells[] = {setting.key, setting.value, origin, setting.assumed ? "1" : "0"};
        for (size_t cell = 0; *setting.value && cell < DV_COUNT(cells); cell++) {
            dv_csv_write_text(cells[cell], stream);
            fputc(cell + 1 < DV_COUNT(cells) ? ',' : '\n', stream);
        }
    }
}
