#include "view/knob.h"

#include <string.h>

enum { KEY_STEPS = 40, MOST_CHOICES = 8 };

double vz_parse(const char *text) {
    double value = NAN;
    dv_error ignored;
    return dv_parse_number(text, &value, &ignored) ? value : NAN;
}

void vz_choose_knob(const vz_ui *ui, int *chosen, int count) {
    if (ui->input.choose) {
        *chosen = *chosen < 0 ? 0 : (*chosen + ui->input.choose + count) % count;
    }
}

// Two digits on a logarithmic slider.
static double step_at(const vz_knob *knob, double value) {
    return knob->step > 0 ? knob->step : pow(10, floor(log10(value) + 1e-9) - 1);
}

static vz_turn draw_slider(vz_ui *ui, vz_rect rect, const vz_knob *knob, vz_words *value, int adjust) {
    const vz_axis axis = {knob->low, knob->high, NULL, knob->step > 0 ? VZ_LINEAR : VZ_LOG};
    const double old = vz_clamp(vz_parse(value->text), knob->low, knob->high);
    double share = vz_axis_share(axis, old);
    const vz_touch touch = vz_slider(ui, knob->key, rect, &share);
    if (!touch.held && !adjust) {
        return VZ_UNTURNED;
    }
    double next = vz_axis_value(axis, share + (double)adjust / KEY_STEPS);
    const double step = step_at(knob, next);
    next = round(next / step) * step;
    next += fabs(next - old) < step / 2 ? adjust * step : 0;
    *value = vz_say("%s", dv_format_number(dv_tidy(vz_clamp(next, knob->low, knob->high))).text);
    return touch.held && !touch.released ? VZ_TURNING : VZ_TURNED;
}

static vz_turn draw_switches(vz_ui *ui, vz_rect *rest, const dv_key *key, vz_words *value, int adjust) {
    vz_words choices[MOST_CHOICES];
    int count = 0;
    int old = 0;
    for (const char *at = key->choices; *at && count < MOST_CHOICES; count++) {
        const size_t length = strcspn(at, "|");
        choices[count] = vz_say("%.*s", (int)length, at);
        old = strcmp(choices[count].text, value->text) == 0 ? count : old;
        at += length + (at[length] == '|');
    }
    const int rows = count > 3 ? 2 : 1;
    const vz_rect room = vz_cut_top(rest, rows * (VZ_BUTTON_HEIGHT + 1) - 3);
    int next = (int)vz_clamp(old + adjust, 0, count - 1);
    for (int i = 0; i < count; i++) {
        const vz_rect rect = vz_cell(room, (count + rows - 1) / rows, rows, i, 3);
        next =
            vz_button(ui, vz_say("%s.%s", key->name, choices[i].text).text, rect, choices[i].text, i == old)
                ? i
                : next;
    }
    vz_cut_top(rest, 6);
    if (next == old) {
        return VZ_UNTURNED;
    }
    *value = choices[next];
    return VZ_TURNED;
}

vz_turn vz_knob_draw(vz_ui *ui, vz_rect *rest, const vz_knob *knob, vz_words *value, bool is_chosen,
                     const char *remark) {
    const vz_theme *theme = ui->canvas.theme;
    const int adjust = is_chosen ? ui->input.adjust : 0;
    dv_error ignored;
    const dv_key *key = dv_key_at(dv_key_find(knob->key, &ignored));
    vz_rect title = vz_cut_top(rest, VZ_LINE + 1);
    if (is_chosen) {
        vz_fill(&ui->canvas, (vz_rect){title.x - 9, title.y + 2, 3, VZ_LINE - 3}, theme->accent);
    }
    const vz_colour colour = remark ? theme->muted : theme->text;
    vz_cut_left(&title,
                vz_text_in(&ui->canvas, title, (vz_style){VZ_BODY, colour, VZ_LEFT}, knob->label) + 8);
    if (key && key->type == DV_KEY_CHOICE) {
        return draw_switches(ui, rest, key, value, adjust);
    }
    const vz_turn turn = draw_slider(ui, vz_cut_top(rest, VZ_LINE), knob, value, adjust);
    const vz_words shown = vz_with_unit(vz_number(vz_parse(value->text), 4), knob->unit);
    vz_cut_right(&title, vz_text_in(&ui->canvas, title, (vz_style){VZ_BODY, colour, VZ_RIGHT}, shown.text));
    if (remark) {
        vz_text_in(&ui->canvas, title,
                   (vz_style){VZ_SMALL, vz_mix(theme->muted, theme->panel, 0.25), VZ_LEFT}, remark);
    }
    return turn;
}
