#include "vary.h"

#include "print.h"

cli_vary cli_list_vary(const cli_arguments *arguments) {
    cli_vary vary = {0};
    while (vary.count <= DV_MAX_VARIED &&
           (vary.texts[vary.count] = cli_text_at(arguments, "vary", vary.count))) {
        vary.count++;
    }
    return vary;
}

json_t *cli_json_point(const char *const *keys, const char *const *values, int count) {
    json_t *object = json_object();
    for (int i = 0; i < count; i++) {
        dv_error ignored;
        const dv_key_type type = dv_key_at(dv_key_find(keys[i], &ignored))->type;
        double number = 0;
        const bool is_number =
            (type == DV_KEY_NUMBER || type == DV_KEY_WHOLE) && dv_parse_number(values[i], &number, &ignored);
        json_object_set_new(object, keys[i],
                            !is_number             ? cli_json_text(values[i])
                            : type == DV_KEY_WHOLE ? json_integer((json_int_t)number)
                                                   : json_real(number));
    }
    return object;
}
