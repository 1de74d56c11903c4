// Time against defects, and the points that no other beats in both.
#include "report/sweep_page.h"

typedef struct front {
    int fastest[VZ_GRADES]; // the point of each grade, or -1
    int points[VZ_GRADES];  // from the least harm to the least time
    int count;
} front;

static front find_front(const vz_space *space) {
    front found = {.count = 0};
    for (int grade = 0; grade < VZ_GRADES; grade++) {
        found.fastest[grade] = -1;
    }
    for (int i = 0; i < space->count; i++) {
        const int grade = vz_point_grade(&space->points[i]);
        if (grade < VZ_GRADES &&
            (found.fastest[grade] < 0 ||
             space->points[i].time.total_s < space->points[found.fastest[grade]].time.total_s)) {
            found.fastest[grade] = i;
        }
    }
    double least_s = INFINITY;
    for (int grade = 0; grade < VZ_GRADES; grade++) {
        const int point = found.fastest[grade];
        if (point >= 0 && space->points[point].time.total_s < least_s) {
            least_s = space->points[point].time.total_s;
            found.points[found.count++] = point;
        }
    }
    return found;
}

static vz_words name_count(int count, const char *noun) {
    return count < VZ_GRADE_STEPS - 1 ? vz_count(count, noun) : vz_say("%d+ %ss", count, noun);
}

static vz_words name_grade(int grade) {
    const vz_words errors = name_count(grade / VZ_GRADE_STEPS, "error");
    const vz_words warnings = name_count(grade % VZ_GRADE_STEPS, "warning");
    if (grade < VZ_GRADE_STEPS) {
        return grade > 0 ? warnings : vz_say("none");
    }
    return grade % VZ_GRADE_STEPS > 0 ? vz_say("%s, %s", errors.text, warnings.text) : errors;
}

static void put_chart(vz_page *page, const vz_space *space, const front *found) {
    vz_words grades[VZ_GRADES];
    const char *names[VZ_GRADES];
    double numbers[VZ_GRADES];
    int row_of[VZ_GRADES];
    vz_dimension rows = {.key = "Kinds of defect", .levels = names, .numbers = numbers};
    for (int grade = 0; grade < VZ_GRADES; grade++) {
        row_of[grade] = rows.level_count;
        grades[grade] = name_grade(grade);
        names[rows.level_count] = grades[grade].text;
        numbers[rows.level_count] = NAN;
        rows.level_count += found->fastest[grade] >= 0;
    }
    vz_figure figure;
    if (!vz_figure_open(page, VZ_FULL_WIDTH, 80 + 48 * rows.level_count, &figure)) {
        return;
    }
    double unit_s = 1;
    const vz_chart chart =
        vz_plot_draw(&figure.canvas, figure.rect, vz_time_scale(space, &unit_s), vz_named_scale(&rows));
    vz_xy steps[2 * VZ_GRADES];
    for (size_t i = 0; i < (size_t)found->count; i++) {
        const dv_sweep_point *point = &space->points[found->points[i]];
        steps[2 * i + 1] = (vz_xy){point->time.total_s / unit_s, row_of[vz_point_grade(point)]};
        steps[2 * i] = (vz_xy){i > 0 ? steps[2 * i - 1].x : chart.x.high, steps[2 * i + 1].y};
    }
    vz_chart_thick_line(&chart, steps, 2 * (size_t)found->count, VZ_LIGHT.muted, 1.2);
    for (int mark = 0; mark < vz_mark_count(space); mark++) {
        const int i = vz_marked_point(space, mark);
        const int grade = vz_point_grade(&space->points[i]);
        if (grade < VZ_GRADES) {
            vz_plot_point(&chart, space, i, space->points[i].time.total_s / unit_s,
                          row_of[grade] + (i == found->fastest[grade] ? 0 : vz_spread_offset(i, 0)));
        }
    }
    for (int i = 0; i < found->count; i++) {
        const vz_xy at = steps[2 * i + 1];
        const vz_xy centre = vz_chart_point(&chart, at.x, at.y);
        vz_dot(&figure.canvas, centre, 10, VZ_LIGHT.page);
        vz_dot(&figure.canvas, centre, 9, VZ_LIGHT.text);
        vz_text(&figure.canvas, centre, (vz_style){VZ_SMALL, VZ_LIGHT.page, VZ_CENTRE},
                vz_say("%d", i + 1).text);
    }
    vz_figure_put(page, &figure, "The kinds of defect against the print time, with the front between them",
                  NULL);
}

void vz_put_front(vz_page *page, const vz_space *space) {
    const front found = find_front(space);
    vz_section(
        page, "front", "Time against defects",
        "The numbered points are the front: any faster point has graver defects. One error outweighs any "
        "number of warnings. The marks of one row are spread in height, so that all show.");
    vz_put_legend(page, space, true);
    put_chart(page, space, &found);
    vz_html(
        page,
        "<table class=\"folding\">\n<thead><tr><th>Point</th><th>Time</th><th>Errors</th><th>Warnings</th>"
        "<th>Settings</th></tr></thead>\n");
    for (int i = 0; i < found.count; i++) {
        const dv_sweep_point *point = &space->points[found.points[i]];
        const vz_words errors = vz_error_kinds(point);
        const vz_words warnings = vz_warning_kinds(point);
        vz_html(page, "<tr><td>%d</td><td class=\"tight\">%s</td><td>%s</td><td>%s</td><td class=\"any\">",
                i + 1, dv_format_duration(point->time.total_s).text, *errors.text ? errors.text : "–",
                *warnings.text ? warnings.text : "–");
        for (int key = 0; key < space->info->key_count; key++) {
            vz_html(page, "<div><code>%s=%s</code></div>", space->info->keys[key], point->values[key]);
        }
        vz_html(page, "</td></tr>\n");
    }
    vz_html(page, "</table>\n");
}
