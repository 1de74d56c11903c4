// The keyboard, and the overlay that explains it.
#include "view/pages.h"
#include "view/playback.h"

#include <string.h>

static void on_arrow(vz_app *app, int right, int up, bool shift) {
    vz_playback *playback = &app->outlook.playback;
    vz_input *input = &app->ui.input;
    if (shift) {
        input->pan = (vz_xy){right, up};
    } else if (app->page == VZ_PAGE_EXPLORE || app->page == VZ_PAGE_MODELS) {
        input->choose = -up;
        input->adjust = right;
    } else if (right) {
        vz_step_event(playback, app->result, right);
    } else {
        vz_seek_layer(playback, app->result, playback->layer + up);
    }
}

static void on_escape(vz_app *app) {
    if (app->shows_help) {
        app->shows_help = false;
    } else if (app->opening || vz_document_is_busy(app->document)) {
        vz_document_cancel(app->opening ? app->opening : app->document);
    } else {
        app->outlook.finding = -1;
        app->notice_until_s = 0;
    }
}

static void on_character(vz_app *app, int key, bool shift) {
    static const char show_keys[] = "mdcp";
    vz_outlook *outlook = &app->outlook;
    const char *show = strchr(show_keys, key);
    if (key >= '1' && key < '1' + VZ_PAGE_COUNT) {
        const bool again = app->page == VZ_PAGE_MODELS && key == '1' + VZ_PAGE_MODELS;
        app->model = (vz_model_id)((app->model + again) % VZ_MODEL_COUNT);
        vz_app_turn_to(app, (vz_page)(key - '1'));
    } else if (show && key) {
        outlook->show = (vz_show)(show - show_keys);
    } else if (key == ' ') {
        vz_toggle_play(&outlook->playback, app->result);
    } else if (key == '[' || key == ']') {
        vz_step_speed(&outlook->playback, key == ']' ? 1 : -1);
    } else if (key == '+' || key == '=' || key == '-') {
        app->ui.input.zoom = key == '-' ? -1 : 1;
    } else if (key == 'n') {
        vz_app_go_to_finding(app, shift ? (int)fmax(outlook->finding, 0) - 1 : outlook->finding + 1);
    } else if (key == 'x') {
        outlook->cut = outlook->cut == VZ_CUT_XZ ? VZ_CUT_YZ : VZ_CUT_XZ;
    } else if (key == 's') {
        vz_app_save(app);
    }
    app->ui.input.fit |= key == 'f';
    app->shows_help ^= key == 'h' || key == '?';
    app->quits |= key == 'q';
}

void vz_app_key(vz_app *app, int key, bool shift) {
    vz_playback *playback = &app->outlook.playback;
    switch (key) {
    case VZ_KEY_LEFT:
    case VZ_KEY_RIGHT:
        on_arrow(app, key == VZ_KEY_RIGHT ? 1 : -1, 0, shift);
        break;
    case VZ_KEY_UP:
    case VZ_KEY_DOWN:
        on_arrow(app, 0, key == VZ_KEY_UP ? 1 : -1, shift);
        break;
    case VZ_KEY_PAGE_UP:
    case VZ_KEY_PAGE_DOWN:
        vz_seek_layer(playback, app->result, playback->layer + (key == VZ_KEY_PAGE_UP ? 10 : -10));
        break;
    case VZ_KEY_HOME:
    case VZ_KEY_END:
        vz_seek_time(playback, app->result, key == VZ_KEY_HOME ? 0 : INFINITY);
        break;
    case VZ_KEY_TAB:
        vz_app_turn_to(app, (vz_page)(((int)app->page + (shift ? VZ_PAGE_COUNT - 1 : 1)) % VZ_PAGE_COUNT));
        break;
    case VZ_KEY_ESCAPE:
        on_escape(app);
        break;
    default:
        on_character(app, key, shift);
    }
}

// An entry with no action is a heading.
typedef struct help_entry {
    const char *keys, *action;
} help_entry;

enum { HELP_ROWS = 16, HELP_ROW_HEIGHT = 25 };
static const help_entry HELP[2][HELP_ROWS] = {{{"Pages", NULL},
                                               {"1 to 8, Tab", "Turn to a page; 8 again for the next model"},
                                               {"N, Shift N", "Go to the next finding, or the one before"},
                                               {"Drop a file", "Open a job, a scenario or a trace"},
                                               {"H, F1", "Show or hide this help"},
                                               {"Q", "Quit"},
                                               {"", NULL},
                                               {"Time", NULL},
                                               {"Space", "Play or pause"},
                                               {"[  ]", "Slower, faster"},
                                               {"←  →", "One event back or on"},
                                               {"↓  ↑", "One layer down or up"},
                                               {"PgDn, PgUp", "Ten layers"},
                                               {"Home, End", "The start or the end of the print"}},
                                              {{"Layer, section, 3D and timeline", NULL},
                                               {"Drag, Shift arrows", "Pan; in 3D, turn"},
                                               {"Wheel, +  −", "Zoom"},
                                               {"Double click, F", "Show all"},
                                               {"Click", "Set the place of the section, or the time"},
                                               {"M  D  C  P", "Mask, dose, cured, refill pressure"},
                                               {"X", "Cut the section along X or along Y"},
                                               {"", NULL},
                                               {"Explore and models", NULL},
                                               {"↑  ↓", "Choose a setting"},
                                               {"←  →", "Change it"},
                                               {"Esc", "Cancel the simulation"},
                                               {"S", "Save the settings as a scenario"}}};

void vz_help_overlay(vz_app *app, vz_rect rect) {
    vz_ui *ui = &app->ui;
    const vz_canvas *canvas = &ui->canvas;
    app->shows_help = !vz_touch_area(ui, "help.close", rect).clicked;
    vz_tint(canvas, rect, 0x000000, 0.7);
    const vz_rect card = vz_inset(rect, rect.width / 2 - 470, rect.height / 2 - 225);
    vz_fill_rounded(canvas, vz_inset(card, -1, -1), 7, canvas->theme->rule);
    vz_rect room = vz_inset(vz_panel(ui, card), 16, 10);
    const vz_rect title = vz_cut_top(&room, 28);
    vz_text_in(canvas, title, (vz_style){VZ_TITLE, canvas->theme->text, VZ_LEFT}, "Keys and mouse");
    vz_text_in(canvas, title, (vz_style){VZ_SMALL, canvas->theme->muted, VZ_RIGHT},
               vz_say("dryvat %s · Esc closes", dv_version()).text);
    vz_cut_top(&room, 14);
    for (int column = 0; column < 2; column++) {
        vz_rect rest = vz_cell(room, 2, 1, column, 24);
        for (const help_entry *entry = HELP[column]; entry < HELP[column] + HELP_ROWS && entry->keys;
             entry++) {
            vz_rect row = vz_cut_top(&rest, HELP_ROW_HEIGHT);
            if (entry->action) {
                vz_text_in(canvas, vz_cut_left(&row, column ? 140 : 110),
                           (vz_style){VZ_BODY, canvas->theme->accent, VZ_LEFT}, entry->keys);
            }
            vz_text_in(canvas, row,
                       (vz_style){entry->action ? VZ_BODY : VZ_STRONG, canvas->theme->text, VZ_LEFT},
                       entry->action ? entry->action : entry->keys);
        }
    }
}
