#include "plot.h"

#include "page.h"
#include "rig.h"

#include <limits.h>

static struct {
    const char *folder;
    panel panels[PANELS];
    size_t count;
} plots;

void plots_open(const char *folder) {
    plots.folder = folder;
}

void plot_panel(plot_axis x, plot_axis y) {
    require(plots.count < PANELS || dv_fail(&failure, "a plot has too many panels"));
    panel *next = &plots.panels[plots.count++];
    next->x = x;
    next->y = y;
    next->count = 0;
}

series *plot_series(const char *label, plot_colour colour, plot_style style) {
    panel *last = &plots.panels[plots.count - 1];
    require(last->count < MOST_SERIES || dv_fail(&failure, "%s: too many series", last->y.label));
    series *line = &last->lines[last->count++];
    *line = (series){.colour = colour, .style = style};
    dv_text_put(line->label, sizeof line->label, label);
    return line;
}

void plot_point(series *line, double x, double y) {
    require(line->count < MOST_POINTS || dv_fail(&failure, "%s: too many points", line->label));
    line->points[line->count][0] = x;
    line->points[line->count++][1] = y;
}

void plot_finish(const char *name, const char *caption) {
#ifdef DRAWS_PLOTS
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/validation-%s.png", plots.folder, name);
    require(plot_draw(plots.panels, path, &failure));
#endif
    say("![%s and %s](images/validation-%s.png)", plots.panels[0].y.label, plots.panels[1].y.label, name);
    say("*%s*", caption);
    plots.count = 0;
}
