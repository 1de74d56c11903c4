// One frame: the header, the page, the transport bar, and what lies over them.
#include "draw/summary.h"
#include "view/pages.h"

// The least room that the pages are laid out for, and the room from which everything grows with the window.
enum { LEAST_WIDTH = 1120, LEAST_HEIGHT = 700, AMPLE_WIDTH = 1400, AMPLE_HEIGHT = 875 };

static const struct {
    const char *title;
    void (*draw)(vz_app *app, vz_rect rect);
} PAGES[VZ_PAGE_COUNT] = {{"Machine", vz_machine_page}, {"Timeline", vz_timeline_page},
                          {"Layer", vz_layer_page},     {"Section", vz_section_page},
                          {"3D", vz_solid_page},        {"Findings", vz_findings_page},
                          {"Explore", vz_explore_page}, {"Models", vz_models_page}};

double vz_app_scale(int columns, int rows, double density, double asked_scale) {
    const double grown = fmin((double)columns / AMPLE_WIDTH, (double)rows / AMPLE_HEIGHT);
    return fmin(asked_scale > 0 ? asked_scale : fmax(density, grown),
                fmin((double)columns / LEAST_WIDTH, (double)rows / LEAST_HEIGHT));
}

static void draw_tabs(vz_app *app, vz_rect *rest) {
    vz_ui *ui = &app->ui;
    const vz_theme *theme = ui->canvas.theme;
    for (vz_page page = 0; page < VZ_PAGE_COUNT; page++) {
        vz_rect tab = vz_cut_left(rest, vz_button_width(ui, PAGES[page].title) + 4);
        const vz_touch touch = vz_touch_area(ui, vz_say("page.%s", VZ_PAGE_NAMES[page]).text, tab);
        if (touch.clicked) {
            vz_app_turn_to(app, page);
        }
        const vz_colour colour = page == app->page || touch.over ? theme->text : theme->muted;
        vz_text_in(&ui->canvas, tab, (vz_style){VZ_BODY, colour, VZ_CENTRE}, PAGES[page].title);
        if (page == app->page) {
            vz_fill(&ui->canvas, vz_inset(vz_cut_bottom(&tab, 3), 6, 0), theme->accent);
        }
    }
}

static void draw_header(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    const vz_canvas *canvas = &ui->canvas;
    const dv_summary *summary = dv_result_summary(app->result);
    vz_fill(canvas, rect, canvas->theme->panel);
    rect = vz_inset(rect, VZ_GAP, 0);
    draw_tabs(app, &rect);
    rect = vz_inset(rect, 6, (rect.height - VZ_BUTTON_HEIGHT) / 2);
    app->shows_help |= vz_button(ui, "help", vz_cut_right(&rect, 52), "Help", false);
    vz_cut_right(&rect, VZ_GAP);
    const vz_words verdict = vz_verdict(summary);
    const vz_rect chip = vz_cut_right(&rect, vz_button_width(ui, verdict.text));
    const vz_colour colour = vz_verdict_colour(canvas->theme, summary);
    const vz_touch touch = vz_touch_area(ui, "verdict", chip);
    vz_fill_rounded(canvas, chip, 13, vz_mix(canvas->theme->panel, colour, touch.over ? 0.3 : 0.17));
    vz_text_in(canvas, chip, (vz_style){VZ_BODY, colour, VZ_CENTRE}, verdict.text);
    if (touch.clicked) {
        vz_app_turn_to(app, VZ_PAGE_FINDINGS);
    }
    vz_cut_right(&rect, 14);
    const vz_style time_style = {VZ_BODY, canvas->theme->muted, VZ_RIGHT};
    vz_cut_right(&rect,
                 vz_text_in(canvas, rect, time_style, dv_format_duration(summary->time.total_s).text) + 14);
    const int changes = app->document->now.changes.count;
    if (changes > 0) {
        const vz_style style = {VZ_BODY, canvas->theme->accent, VZ_RIGHT};
        vz_cut_right(&rect, vz_text_in(canvas, rect, style, vz_count(changes, "change").text) + 14);
    }
    vz_text_in(canvas, rect, (vz_style){VZ_STRONG, canvas->theme->text, VZ_RIGHT}, summary->job.name);
}

// A strip of its own below the page, so that it covers nothing. Returns the room inside it.
static vz_rect draw_strip(const vz_ui *ui, vz_rect *rest, double height, vz_colour edge) {
    const vz_rect strip = vz_cut_bottom(rest, height + 12);
    vz_cut_bottom(rest, VZ_GAP);
    vz_fill_rounded(&ui->canvas, strip, 6, edge);
    vz_fill_rounded(&ui->canvas, vz_inset(strip, 1.5, 1.5), 5, ui->canvas.theme->raised);
    return vz_inset(strip, 14, 5.5);
}

static void draw_notices(vz_app *app, vz_rect *rest) {
    const vz_canvas *canvas = &app->ui.canvas;
    const vz_style style = {VZ_BODY, canvas->theme->text, VZ_LEFT};
    if (app->opening) {
        vz_rect room = draw_strip(&app->ui, rest, VZ_LINE, canvas->theme->accent);
        vz_progress_bar(&app->ui, vz_inset(vz_cut_right(&room, 300), 6, 6.5), app->opening->task.fraction);
        vz_text_in(canvas, room, style, vz_say("Esc cancels. Simulating %s", app->opening->path).text);
    } else if (vz_now_s() < app->notice_until_s) {
        vz_rect room = draw_strip(
            &app->ui, rest, vz_paragraph_height(canvas, rest->width - 28, VZ_BODY, app->notice.message),
            app->notice_is_error ? canvas->theme->severity[DV_ERROR] : canvas->theme->good);
        vz_paragraph(canvas, &room, style, app->notice.message);
    }
}

void vz_app_draw(vz_app *app, cairo_surface_t *image, double scale) {
    vz_ui *ui = &app->ui;
    const vz_rect window = {0, 0, cairo_image_surface_get_width(image) / scale,
                            cairo_image_surface_get_height(image) / scale};
    ui->canvas = vz_canvas_open(image, &VZ_DARK, scale);
    ui->control_count = 0;
    ui->blocked = app->shows_help;
    app->is_waiting = app->is_coarse = false;
    vz_fill(&ui->canvas, window, VZ_DARK.page);
    vz_rect rest = window;
    draw_header(app, vz_cut_top(&rest, 44));
    if (app->page != VZ_PAGE_MODELS) {
        vz_transport_bar(app, vz_cut_bottom(&rest, 58));
    }
    rest = vz_inset(rest, VZ_GAP, VZ_GAP);
    draw_notices(app, &rest);
    PAGES[app->page].draw(app, rest);
    if (ui->blocked) {
        ui->blocked = false;
        vz_help_overlay(app, window);
    }
    vz_canvas_close(&ui->canvas);
    vz_ui_end_frame(ui);
}
