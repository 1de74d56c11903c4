// The progress bar, and interrupts.
#include "cli.h"

#include <signal.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 30 };
static const double FIRST_DRAW_S = 0.3;
static const double REDRAW_S = 0.08;

static volatile sig_atomic_t interrupt;
static struct {
    bool wanted, drawn;
    double next_draw_s;
} bar;

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void on_interrupt(int number) {
    interrupt = number;
}

static bool report(void *context, const char *stage, double fraction) {
    (void)context;
    if (bar.wanted && now_s() >= bar.next_draw_s) {
        const int filled = (int)(fraction * BAR_WIDTH);
        fprintf(stderr, "\r%-20s [%.*s%*s] %3.0f %%\033[K", stage, filled, "##############################",
                BAR_WIDTH - filled, "", 100 * fraction);
        bar.drawn = true;
        bar.next_draw_s = now_s() + REDRAW_S;
    }
    return interrupt == 0;
}

dv_run_options cli_run_options(const cli_arguments *arguments) {
    // A second interrupt ends the process at once.
    const struct sigaction action = {.sa_handler = on_interrupt,
                                     .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    bar.wanted = isatty(STDERR_FILENO);
    bar.next_draw_s = now_s() + FIRST_DRAW_S;
    return (dv_run_options){arguments->threads, {report, NULL}};
}

void cli_progress_end(void) {
    if (bar.drawn) {
        fputs("\r\033[K", stderr);
        bar.drawn = false;
    }
}

void cli_pass_on_interrupt(void) {
    if (interrupt) {
        raise(interrupt);
    }
}
