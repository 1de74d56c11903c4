#include "report/page.h"

#include <stdarg.h>
#include <string.h>

// Pixels to a point: sharp on dense screens and on paper.
static const double FIGURE_SCALE = 2;

static const char STYLE[] =
    "*{box-sizing:border-box;-webkit-print-color-adjust:exact;print-color-adjust:exact}\n"
    "body{max-width:928px;margin:0 auto;padding:32px 24px;background:#fff;color:var(--text);"
    "font:15px/1.5 system-ui,'Segoe UI','DejaVu Sans',sans-serif;overflow-wrap:break-word}\n"
    "h1{margin:0;font-size:28px;line-height:1.25}\n"
    "h2{margin:40px 0 8px;padding-bottom:4px;border-bottom:2px solid var(--text);font-size:20px}\n"
    "h3{margin:24px 0 4px;font-size:16px}\n"
    "h2,h3,.lead,.legend,.group{break-after:avoid}\n"
    "p{margin:6px 0}a{color:var(--accent)}\n"
    "code{font:.9em ui-monospace,'DejaVu Sans Mono',monospace}\n"
    ".muted,.lead,header p,figcaption,footer,th,summary{color:var(--muted)}\n"
    ".error{--tone:var(--error)}.warning{--tone:var(--warning)}.note{--tone:var(--muted)}"
    ".good{--tone:var(--good)}\n"
    ".verdict{margin:20px 0 16px;padding:14px 20px;border-left:8px solid var(--tone);"
    "background:var(--raised)}\n"
    ".verdict h2{margin:0;padding:0;border:0;color:var(--tone);font-size:24px}\n"
    ".badge{display:inline-block;padding:0 8px;border-radius:4px;background:var(--tone);color:#fff;"
    "font-size:12px;font-weight:700;line-height:20px;white-space:nowrap;vertical-align:1px}\n"
    ".tiles{display:flex;flex-wrap:wrap;gap:12px;margin:16px 0}\n"
    ".tiles div{flex:1 1 170px;padding:10px 14px;border:1px solid var(--grid);border-radius:6px}\n"
    ".tiles dt,.tiles dd{margin:0;color:var(--muted);font-size:13px}\n"
    ".tiles .value{color:var(--text);font-size:20px;font-weight:700}\n"
    ".figures{display:flex;flex-wrap:wrap;gap:20px 2.7%;margin:12px 0}\n"
    "figure{width:100%;margin:0}figure.half{width:48.6%}\n"
    "img{display:block;width:100%;height:auto}figcaption{margin-top:4px;font-size:13px}\n"
    "#window figure{display:flex;flex-direction:column-reverse;justify-content:flex-end}\n"
    "#window figcaption{margin-bottom:4px;padding:2px 8px;background:var(--raised);color:var(--text)}\n"
    "figure,tr,.verdict,.tiles,.finding{break-inside:avoid}\n"
    "table{width:100%;margin:10px 0;border-collapse:collapse;font-size:14px}\n"
    "th,td{padding:5px 12px 5px 0;border-bottom:1px solid var(--grid);text-align:left;vertical-align:top}\n"
    "th{font-size:13px;font-weight:400;vertical-align:bottom}\n"
    ".group th{padding-top:16px;border-color:var(--rule);color:var(--text);font-weight:700}\n"
    ".number{text-align:right;font-variant-numeric:tabular-nums}.number,.tight{white-space:nowrap}\n"
    ".settings thead th{width:20.5%}.settings thead th:first-child{width:23%}.settings thead "
    "th:last-child{width:36%}\n"
    ".settings{table-layout:fixed;font-size:13px}.any{overflow-wrap:anywhere}\n"
    ".finding{margin-top:20px;padding-top:12px}.finding+.finding{border-top:1px solid var(--rule)}\n"
    ".finding h3{margin:0;font-size:18px}\n"
    ".fix{padding:8px 12px;border-left:4px solid var(--good);background:var(--raised)}\n"
    ".legend{display:flex;flex-wrap:wrap;gap:4px 20px;margin:12px 0;padding:0;list-style:none;"
    "font-size:13px}\n"
    ".swatch{display:inline-block;width:18px;height:18px;margin-right:6px;border-radius:3px;"
    "font-size:11px;font-weight:700;line-height:18px;text-align:center;vertical-align:middle}\n"
    ".mark{margin-right:6px;font-size:16px;line-height:18px;-webkit-text-stroke:.7px var(--muted)}\n"
    ".bar{display:inline-block;width:110px;height:10px;margin-right:10px;background:var(--raised)}\n"
    ".share{display:inline-block;min-width:3.4em}.bar span{display:block;height:100%}\n"
    "footer{margin-top:40px;padding-top:8px;border-top:1px solid var(--grid);font-size:13px}\n"
    "@media screen and (max-width:700px){body{padding:16px 12px}figure.half{width:100%}"
    "table{font-size:13px}th,td{padding-right:6px}th.number{white-space:normal}.bar{width:44px}\n"
    // A wide chart scrolls, since its text cannot shrink any further.
    "figure.full{overflow-x:auto}.full img{min-width:720px}#time img{min-width:0}\n"
    "#spread table,#spread th{font-size:10px}\n"
    // A row's last cell, the long one, goes on a line of its own.
    ".folding,.folding thead,.folding tbody{display:block}\n"
    ".folding tr{display:flex;flex-wrap:wrap;padding:4px 0;border-bottom:1px solid var(--grid)}\n"
    ".folding tr>*{flex:1 1 0;padding-block:1px;border:0}.settings tr>:first-child{flex-grow:1.9}\n"
    ".folding tr>:last-child{flex-basis:100%}.folding thead th:last-child{display:none}}\n"
    "@page{margin:14mm}\n"
    "@media print{body{max-width:none;padding:0;font-size:12px}table,.settings,figcaption{font-size:11px}"
    "a{color:inherit;text-decoration:none}details:not([open]){display:none}}\n";

static void put_text(vz_page *page, const char *text) {
    const size_t size = strlen(text) + 1;
    char *clean = malloc(size);
    if (!clean) {
        page->failed = true;
        dv_error_set(page->error, "out of memory");
        return;
    }
    dv_text_put(clean, size, text);
    for (const char *at = clean; *at; at++) {
        static const char special[] = "<>&\"'";
        static const char *const escapes[] = {"&lt;", "&gt;", "&amp;", "&quot;", "&#39;"};
        const char *found = strchr(special, *at);
        if (found) {
            fputs(escapes[found - special], page->output.stream);
        } else {
            fputc(*at, page->output.stream);
        }
    }
    free(clean);
}

void vz_html(vz_page *page, const char *format, ...) {
    va_list values;
    va_start(values, format);
    for (const char *at = format; *at; at++) {
        if (*at != '%' || *++at == '%') {
            fputc(*at, page->output.stream);
        } else if (*at == 'd') {
            fprintf(page->output.stream, "%d", va_arg(values, int));
        } else {
            put_text(page, va_arg(values, const char *));
        }
    }
    va_end(values);
}

static vz_words css_colour(vz_colour colour) {
    return vz_say("#%06x", colour);
}

bool vz_page_open(vz_page *page, const char *path, const char *kind, const char *title, dv_progress progress,
                  dv_error *error) {
    *page = (vz_page){.progress = progress, .error = error};
    if (!dv_output_open(&page->output, path, error)) {
        return false;
    }
    vz_html(page,
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
            "style-src 'unsafe-inline'\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<meta name=\"generator\" content=\"dryvat %s\">\n<title>%s – dryvat</title>\n<style>\n",
            dv_version(), title);
    const vz_theme *theme = &VZ_LIGHT;
    fprintf(page->output.stream,
            ":root{--text:#%06x;--muted:#%06x;--raised:#%06x;--grid:#%06x;--rule:#%06x;--accent:#%06x;"
            "--good:#%06x;--warning:#%06x;--error:#%06x}\n%s",
            theme->text, theme->muted, theme->raised, theme->grid, theme->rule, theme->accent, theme->good,
            vz_mix(theme->severity[DV_WARNING], 0, 0.15), theme->severity[DV_ERROR], STYLE);
    vz_html(page, "</style>\n</head>\n<body>\n<header>\n<p>dryvat · %s</p>\n<h1>%s</h1>\n<p>", kind, title);
    return true;
}

bool vz_page_close(vz_page *page) {
    vz_html(page,
            "</section>\n<footer>Simulated by dryvat, and written by version %s. A prediction is as good as "
            "its inputs: nothing here was measured on a printer.</footer>\n</body>\n</html>\n",
            dv_version());
    return dv_output_finish(&page->output, !page->failed, page->error);
}

void vz_section(vz_page *page, const char *id, const char *title, const char *lead) {
    vz_html(page, "</section>\n<section id=\"%s\">\n<h2>%s</h2>\n", id, title);
    if (lead) {
        vz_html(page, "<p class=\"lead\">%s</p>\n", lead);
    }
}

void vz_tile(vz_page *page, const char *label, const char *value, const char *note) {
    vz_html(page, "<div><dt>%s</dt><dd class=\"value\">%s</dd><dd>%s</dd></div>\n", label, value, note);
}

void vz_swatch(vz_page *page, vz_colour colour, const char *letter) {
    vz_html(page, "<span class=\"swatch\" style=\"background:%s\">%s</span>", css_colour(colour).text,
            letter);
}

vz_words vz_percent(double share) {
    const double nearest_end = fmin(share, 1 - share);
    if (nearest_end > 1e-9 && nearest_end < 0.0005) {
        return vz_say("%s %%", share < 0.5 ? "< 0.1" : "> 99.9");
    }
    return vz_say("%s %%", vz_decimals(100 * share, nearest_end > 1e-9 && nearest_end < 0.01).text);
}

void vz_share_bar(vz_page *page, double share, vz_colour colour) {
    vz_html(page, "<span class=\"bar\"><span style=\"width:%d%%;background:%s\"></span></span>",
            (int)ceil(vz_clamp(100 * share - 1e-6, 0, 100)), css_colour(colour).text);
}

bool vz_figure_open(vz_page *page, double width, double height, vz_figure *figure) {
    const dv_progress *progress = &page->progress;
    if (!page->failed && progress->report && !progress->report(progress->context, "Drawing", page->done)) {
        page->failed = true;
        dv_error_set(page->error, "cancelled");
    }
    cairo_surface_t *image = page->failed ? NULL
                                          : vz_image_create(CAIRO_FORMAT_RGB24, (int)(width * FIGURE_SCALE),
                                                            (int)(height * FIGURE_SCALE), page->error);
    page->failed = !image;
    if (image) {
        *figure = (vz_figure){vz_canvas_open(image, &VZ_LIGHT, FIGURE_SCALE), {0, 0, width, height}};
        cairo_surface_destroy(image); // the canvas keeps it
        vz_fill(&figure->canvas, figure->rect, VZ_LIGHT.page);
    }
    return !page->failed;
}

typedef struct base64 {
    FILE *stream;
    unsigned bits;
    int bit_count;
} base64;

static const char BASE64_DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static cairo_status_t encode(void *context, const unsigned char *bytes, unsigned size) {
    base64 *code = context;
    for (unsigned i = 0; i < size; i++) {
        code->bits = (code->bits & 0xFF) << 8 | bytes[i];
        for (code->bit_count += 8; code->bit_count >= 6;) {
            code->bit_count -= 6;
            fputc(BASE64_DIGITS[code->bits >> code->bit_count & 63], code->stream);
        }
    }
    return CAIRO_STATUS_SUCCESS; // a stream's errors show when it is committed
}

void vz_figure_put(vz_page *page, vz_figure *figure, const char *description, const char *caption) {
    vz_html(page,
            "<figure class=\"%s\"><img alt=\"%s\" width=\"%d\" height=\"%d\" src=\"data:image/png;base64,",
            figure->rect.width < VZ_FULL_WIDTH ? "half" : "full", description, (int)figure->rect.width,
            (int)figure->rect.height);
    base64 code = {page->output.stream, 0, 0};
    cairo_status_t status = cairo_status(figure->canvas.cairo);
    if (status == CAIRO_STATUS_SUCCESS) {
        status = cairo_surface_write_to_png_stream(cairo_get_target(figure->canvas.cairo), encode, &code);
    }
    if (code.bit_count > 0) {
        fprintf(code.stream, "%c%s", BASE64_DIGITS[code.bits << (6 - code.bit_count) & 63],
                code.bit_count == 2 ? "==" : "=");
    }
    if (status != CAIRO_STATUS_SUCCESS && !page->failed) {
        page->failed = true;
        dv_error_set(page->error, "%s: cannot draw: %s", page->output.path, cairo_status_to_string(status));
    }
    vz_canvas_close(&figure->canvas);
    vz_html(page, "\">");
    if (caption) {
        vz_html(page, "<figcaption>%s</figcaption>", caption);
    }
    vz_html(page, "</figure>\n");
}
