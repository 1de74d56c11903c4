#include "start_viz.h"

static const cli_option OPTIONS[] = {
    {"screenshot", "FILE.png", "Write a picture and open no window; needs no display"},
    {"size", "WIDTHxHEIGHT", "In pixels; 1600x1000 for a screenshot by default"},
    {"scale", "FACTOR", "Size of the text and the controls; follows the size by default"},
    {"page", "NAME", "The page to start on; see below"},
    {"layer", "N", "The layer to start at, from 1"},
    {"time", "SECONDS", "The moment to start at"},
    {"span", "SECONDS", "The stretch of time that the timeline shows"},
    {"show", "FIELD", "On a layer or a section: mask, dose, cured or pressure"},
    {"at", "X,Y", "The place to look at, in mm"},
    {"width-mm", "MM", "The width of what a layer or a section shows"},
    {"finding", "N", "Go to this finding, from 1"},
    {"try", "SECTION.KEY=VALUE", "Simulate again with this change, as Explore does; repeatable"},
    {"state", "FILE.json", "Keep what the window shows in this file, for scripts"},
    {"benchmark", NULL, "Time opening, playback and layer changes in the software renderer"},
    {0}};

const cli_command cli_command_view = {
    .name = "view",
    .operands = "TRACE|JOB",
    .summary = "Watch the machine, look into layers, and try other settings",
    .details =
        "Pages: machine, timeline, layer, section, 3d, findings, explore, the models speedup, tilt, cure,\n"
        "refill and meniscus, and help. In the window, H lists the keys. --json prints what was shown last.",
    .least_operands = 1,
    .most_operands = 1,
    .takes_setup = true,
    .takes_threads = true,
    .options = OPTIONS,
    .run = cli_start_viz};
