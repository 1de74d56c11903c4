// The list of findings, and the charts over the layers.
#include "draw/summary.h"
#include "view/pages.h"
#include "view/playback.h"

#include <string.h>

enum { TITLE_HEIGHT = VZ_LINE + 4, CARD_MARGIN = 10 };

void vz_finding_title(const vz_ui *ui, vz_rect row, const dv_finding *finding) {
    const vz_canvas *canvas = &ui->canvas;
    const bool is_wide = row.width > VZ_SIDE_WIDTH; // otherwise the mark alone tells the severity
    vz_severity_mark(canvas, vz_middle(vz_cut_left(&row, 13)), finding->severity);
    vz_cut_left(&row, 7);
    vz_cut_left(&row,
                vz_text_in(canvas, row, (vz_style){VZ_STRONG, canvas->theme->text, VZ_LEFT}, finding->kind) +
                    8);
    if (is_wide) {
        const vz_style style = {VZ_SMALL, canvas->theme->severity[finding->severity], VZ_LEFT};
        vz_cut_left(&row, vz_text_in(canvas, row, style, dv_severity_name(finding->severity)) + 8);
    }
    const vz_words layers = vz_layer_range(finding->first_layer, finding->last_layer);
    const vz_words placed = vz_say("%s, at X %.1f, Y %.1f mm", layers.text, finding->x_mm, finding->y_mm);
    const char *range =
        isfinite(finding->x_mm) && vz_text_width(canvas, VZ_SMALL, placed.text) < row.width ? placed.text
        : vz_text_width(canvas, VZ_SMALL, layers.text) < row.width                          ? layers.text
                                                                   : strchr(layers.text, ' ') + 1;
    if (finding->first_layer > 0) {
        vz_text_in(canvas, row, (vz_style){VZ_SMALL, canvas->theme->muted, VZ_RIGHT}, range);
    }
}

static dv_error fix_text(const dv_finding *finding) {
    dv_error text;
    dv_error_set(&text, "%s%s", *finding->fix ? "Fix: " : "", finding->fix);
    return text;
}

void vz_finding_text(const vz_ui *ui, vz_rect *rest, const dv_finding *finding) {
    const vz_theme *theme = ui->canvas.theme;
    vz_finding_title(ui, vz_cut_top(rest, VZ_LINE), finding);
    vz_cut_top(rest, TITLE_HEIGHT - VZ_LINE);
    vz_paragraph(&ui->canvas, rest, (vz_style){VZ_BODY, theme->text, VZ_LEFT}, finding->message);
    vz_paragraph(&ui->canvas, rest, (vz_style){VZ_BODY, theme->good, VZ_LEFT}, fix_text(finding).message);
    vz_cut_top(rest, 14);
}

// Returns whether the card had room.
static bool draw_card(vz_app *app, vz_rect *rest, const dv_finding *finding, int index) {
    vz_ui *ui = &app->ui;
    const vz_theme *theme = ui->canvas.theme;
    const double width = rest->width - 2 * CARD_MARGIN;
    const double height = TITLE_HEIGHT + vz_paragraph_height(&ui->canvas, width, VZ_BODY, finding->message) +
                          vz_paragraph_height(&ui->canvas, width, VZ_BODY, fix_text(finding).message) +
                          2 * CARD_MARGIN;
    if (height > rest->height) {
        return false;
    }
    const vz_rect card = vz_cut_top(rest, height);
    const vz_touch touch = vz_touch_area(ui, vz_say("finding.%d", index + 1).text, card);
    const double glow = touch.over ? 0.16 : index == app->outlook.finding ? 0.1 : 0;
    vz_fill_rounded(&ui->canvas, card, 5,
                    vz_mix(vz_mix(theme->panel, theme->raised, 0.6), theme->accent, glow));
    vz_rect room = vz_inset(card, CARD_MARGIN, CARD_MARGIN - 0.5);
    vz_finding_text(ui, &room, finding);
    vz_cut_top(rest, 6);
    if (touch.clicked) {
        vz_app_go_to_finding(app, index);
    }
    return true;
}

static void draw_assumptions(const vz_app *app, vz_rect *rest) {
    char text[1000] = "";
    size_t length = 0;
    for (int i = 0; i < dv_key_count() && length < sizeof text; i++) {
        const dv_setting setting = dv_settings_at(dv_result_settings(app->result), i);
        if (setting.assumed && setting.used) {
            length += (size_t)snprintf(text + length, sizeof text - length, "%s%s", length ? ", " : "",
                                       setting.key);
        }
    }
    if (length > 0 &&
        rest->height > vz_paragraph_height(&app->ui.canvas, rest->width, VZ_BODY, text) + 2 * VZ_LINE) {
        vz_cut_top(rest, 10);
        vz_heading(&app->ui, rest, "Assumed, not measured");
        vz_remark(&app->ui, rest, text);
    }
}

static void draw_list(vz_app *app, vz_rect rest) {
    vz_ui *ui = &app->ui;
    size_t total = 0;
    const dv_finding *findings = dv_result_findings(app->result, &total);
    const dv_summary *summary = dv_result_summary(app->result);
    const int count = (int)total;
    int *first = &app->outlook.first_listed;
    int scroll = vz_contains(rest, ui->input.pointer) ? (ui->input.wheel < 0) - (ui->input.wheel > 0) : 0;
    vz_text_in(&ui->canvas, vz_cut_top(&rest, 24),
               (vz_style){VZ_TITLE, vz_verdict_colour(ui->canvas.theme, summary), VZ_LEFT},
               vz_verdict(summary).text);
    vz_remark(ui, &rest,
              count ? "Click a finding to go to its place. The strips above the charts mark the layers of "
                      "errors and warnings."
                    : "The simulation found nothing to report.");
    vz_rect footer = vz_cut_bottom(&rest, VZ_BUTTON_HEIGHT);
    int end = *first;
    while (end < count && draw_card(app, &rest, &findings[end], end)) {
        end++;
    }
    if (*first > 0 || end < count) {
        scroll +=
            vz_button(ui, "findings.later", vz_cut_right(&footer, 70), "Later", false) ? end - *first : 0;
        vz_cut_right(&footer, 3);
        scroll -=
            vz_button(ui, "findings.earlier", vz_cut_right(&footer, 70), "Earlier", false) ? end - *first : 0;
        vz_text_in(&ui->canvas, footer, (vz_style){VZ_BODY, ui->canvas.theme->muted, VZ_LEFT},
                   vz_say("%d to %d of %d", *first + 1, end, count).text);
    } else {
        draw_assumptions(app, &rest);
    }
    *first = (int)vz_clamp(*first + scroll, 0, end < count ? count - 1 : *first);
}

static void draw_chart(vz_app *app, vz_rect rect, vz_quantity quantity) {
    vz_ui *ui = &app->ui;
    vz_playback *playback = &app->outlook.playback;
    const vz_chart chart = vz_layer_chart(&ui->canvas, rect, app->result, NULL, quantity);
    size_t count = 0;
    const dv_finding *findings = dv_result_findings(app->result, &count);
    for (size_t i = count < 200 ? count : 200; i-- > 0;) {
        const vz_xy from =
            vz_chart_point(&chart, vz_layer(app->result, findings[i].first_layer)->layer - 0.5, chart.y.high);
        const vz_xy to =
            vz_chart_point(&chart, vz_layer(app->result, findings[i].last_layer)->layer + 0.5, chart.y.high);
        if (findings[i].severity != DV_NOTE) {
            vz_fill(&ui->canvas, (vz_rect){from.x, from.y - 4, fmax(to.x - from.x, 3), 3},
                    ui->canvas.theme->severity[findings[i].severity]);
        }
    }
    if (vz_touch_area(ui, vz_say("chart.%d", quantity).text, chart.plot).held) {
        const double share = vz_clamp((ui->input.pointer.x - chart.plot.x) / chart.plot.width, 0, 1);
        vz_seek_layer(playback, app->result, (int)lround(vz_axis_value(chart.x, share)));
    }
    const double value = vz_layer_value(vz_layer(app->result, playback->layer), quantity);
    vz_chart_upright(&chart, isfinite(value) ? playback->layer : -1, ui->canvas.theme->muted, NULL);
    vz_chart_mark(&chart, playback->layer, value, NULL, true);
    const vz_words words = vz_say("%s at layer %d", vz_number(value, 4).text, playback->layer);
    vz_chart_keys(&chart, &(vz_key){ui->canvas.theme->blue, words.text}, isfinite(value) != 0);
}

void vz_findings_page(vz_app *app, vz_rect rect) {
    draw_list(app, vz_panel(&app->ui, vz_cut_left(&rect, 0.46 * rect.width)));
    vz_cut_left(&rect, VZ_GAP);
    rect = vz_panel(&app->ui, rect);
    for (vz_quantity quantity = 0; quantity < VZ_QUANTITY_COUNT; quantity++) {
        draw_chart(app, vz_cell(rect, 1, VZ_QUANTITY_COUNT, (int)quantity, 0), quantity);
    }
}
