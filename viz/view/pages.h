// The parts of a frame. Each draws into its rectangle and deals with the input there.
#pragma once

#include "view/app.h"

enum { VZ_SIDE_WIDTH = 300 };

void vz_machine_page(vz_app *app, vz_rect rect);
void vz_timeline_page(vz_app *app, vz_rect rect);
void vz_layer_page(vz_app *app, vz_rect rect);
void vz_section_page(vz_app *app, vz_rect rect);
void vz_solid_page(vz_app *app, vz_rect rect);
void vz_findings_page(vz_app *app, vz_rect rect);
void vz_explore_page(vz_app *app, vz_rect rect);
void vz_models_page(vz_app *app, vz_rect rect);
void vz_transport_bar(vz_app *app, vz_rect rect);
void vz_help_overlay(vz_app *app, vz_rect rect);

// The buttons that choose the field of a layer or a section.
void vz_show_choices(vz_app *app, vz_rect *rest);

// A finding's title, message and fix, cut off the top of `rest`.
void vz_finding_text(const vz_ui *ui, vz_rect *rest, const dv_finding *finding);
void vz_finding_title(const vz_ui *ui, vz_rect row, const dv_finding *finding);
