// For each likely turn, the normalized correlation of the overlap at every shift.
#include "study/calibrate/match.h"
#include "study/calibrate/spectrum.h"

#include <math.h>
#include <string.h>

enum { MOST_PIXELS = 240 * 240, PEAKS_PER_TURN = 6, MOST_GUESSES = 20 };
static const double MOST_SHIFT_SHARE = 0.8;
static const double LEAST_OVERLAP_SHARE = 0.12;
static const double WORTHWHILE_SHARE = 0.3; // of the best score

// Small turns are the usual ones, and are tried even where the spectra do not show them.
static const double USUAL_TURNS[][2] = {{1, 0},    {1, -3},    {1, 3},    {1, -6},    {1, 6},   {0.95, 0},
                                        {1.05, 0}, {0.95, -3}, {0.95, 3}, {1.05, -3}, {1.05, 3}};

// Of the pixels above and left of a place.
typedef struct moments {
    double sum, squares;
} moments;

typedef struct side {
    dv_photo window; // less its mean
    moments *table;
    dv_spectrum plane;
} side;

typedef struct searcher {
    side a, b;
    dv_photo scores; // for each shift
    int reach_x, reach_y;
} searcher;

static bool make_side(side *made, int columns, int rows, const searcher *work, dv_error *error) {
    return dv_photo_resize(&made->window, columns, rows, error) &&
           (made->table = dv_alloc((size_t)(columns + 1) * (size_t)(rows + 1), sizeof(moments), error)) &&
           dv_spectrum_make(&made->plane, columns + work->reach_x, rows + work->reach_y, error);
}

static void free_side(side *made) {
    free(made->window.pixels.items);
    free(made->table);
    free(made->plane.cells);
}

static void load(side *into, const dv_photo *photo, double complex turn) {
    dv_photo *window = &into->window;
    dv_photo_warp(window, photo, (dv_similarity){turn, 0});
    const double mean = dv_photo_mean(window);
    memset(into->plane.cells, 0,
           (size_t)into->plane.columns * (size_t)into->plane.rows * sizeof(double complex));
    for (int row = 0; row < window->rows; row++) {
        float *pixels = dv_photo_row(window, row);
        double complex *cells = dv_spectrum_at(&into->plane, 0, row);
        const moments *above = into->table + (size_t)row * (size_t)(window->columns + 1) + 1;
        moments *here = into->table + (size_t)(row + 1) * (size_t)(window->columns + 1) + 1;
        moments along = {0};
        for (int column = 0; column < window->columns; column++) {
            pixels[column] = isnan(pixels[column]) ? 0 : (float)(pixels[column] - mean);
            cells[column] = pixels[column];
            along.sum += pixels[column];
            along.squares += (double)pixels[column] * pixels[column];
            here[column] = (moments){above[column].sum + along.sum, above[column].squares + along.squares};
        }
    }
}

// Of the part that is still covered by the other window, once that has moved by x and y.
static moments covered(const side *of, int x, int y) {
    const int columns = of->window.columns;
    const moments *top = of->table + (size_t)dv_max_int(y, 0) * (size_t)(columns + 1);
    const moments *bottom = of->table + (size_t)(of->window.rows + dv_min_int(y, 0)) * (size_t)(columns + 1);
    const int left = dv_max_int(x, 0);
    const int right = columns + dv_min_int(x, 0);
    return (moments){bottom[right].sum - bottom[left].sum - top[right].sum + top[left].sum,
                     bottom[right].squares - bottom[left].squares - top[right].squares + top[left].squares};
}

// The information that the overlaps share. It is capped, since a rough match is never perfect.
static double score(const searcher *work, int x, int y) {
    const dv_photo *window = &work->a.window;
    const double count = (double)(window->columns - abs(x)) * (window->rows - abs(y));
    const moments a = covered(&work->a, -x, -y);
    const moments b = covered(&work->b, x, y);
    const double shared = creal(*dv_spectrum_at(&work->b.plane, x, y)) - a.sum * b.sum / count;
    const double floor = 1e-3 * count;
    if (count < LEAST_OVERLAP_SHARE * (double)window->pixels.count || shared <= 0) {
        return 0;
    }
    const double explained = shared * shared / (a.squares - a.sum * a.sum / count + floor) /
                             (b.squares - b.sum * b.sum / count + floor);
    return -count * log(1 - 0.95 * fmin(explained, 1));
}

static bool is_peak(const dv_photo *scores, int column, int row) {
    const float here = dv_photo_row(scores, row)[column];
    for (int i = 0; i < 9; i++) {
        if (dv_photo_row(scores, row - 1 + i / 3)[column - 1 + i % 3] > here) {
            return false;
        }
    }
    return here > 0;
}

static int compare_guesses(const void *first, const void *second) {
    const dv_guess *a = first;
    const dv_guess *b = second;
    const double order =
        a->score != b->score ? b->score - a->score : cabs(a->transform.shift) - cabs(b->transform.shift);
    return (order > 0) - (order < 0);
}

// The highest peaks. Of a pattern that repeats, the nearest must be among them: it goes first.
static bool add_peaks(const searcher *work, double complex turn, dv_guesses *guesses, dv_error *error) {
    const dv_photo *scores = &work->scores;
    const size_t first = guesses->count;
    for (int row = 1; row < scores->rows - 1; row++) {
        for (int column = 1; column < scores->columns - 1; column++) {
            if (is_peak(scores, column, row) &&
                !dv_push(guesses, error,
                         (dv_guess){{turn, turn * dv_photo_place(scores, column, row)},
                                    dv_photo_row(scores, row)[column]})) {
                return false;
            }
        }
    }
    const size_t count = guesses->count - first;
    if (count == 0) {
        return true;
    }
    dv_guess *peaks = guesses->items + first;
    qsort(peaks, count, sizeof *peaks, compare_guesses);
    size_t nearest = 0;
    for (size_t i = 1; i < count && peaks[i].score > 0.5 * peaks[0].score; i++) {
        nearest = cabs(peaks[i].transform.shift) < cabs(peaks[nearest].transform.shift) ? i : nearest;
    }
    peaks[nearest].score = peaks[0].score;
    if (count > PEAKS_PER_TURN) {
        peaks[PEAKS_PER_TURN - 1] = peaks[nearest < PEAKS_PER_TURN ? PEAKS_PER_TURN - 1 : nearest];
        guesses->count = first + PEAKS_PER_TURN;
    }
    return true;
}

static bool try_turn(searcher *work, const dv_photo *b, double complex turn, dv_guesses *guesses,
                     dv_error *error) {
    load(&work->b, b, turn);
    if (!dv_spectrum_correlate(&work->b.plane, &work->a.plane, error)) {
        return false;
    }
    for (int row = 0; row < work->scores.rows; row++) {
        for (int column = 0; column < work->scores.columns; column++) {
            dv_photo_row(&work->scores, row)[column] =
                (float)score(work, column - work->reach_x, row - work->reach_y);
        }
    }
    return add_peaks(work, turn, guesses, error);
}

// A symmetric pattern fits as well at other angles, so guesses with little turn are never crowded out.
static void keep_the_best(dv_guesses *guesses) {
    qsort(guesses->items, guesses->count, sizeof *guesses->items, compare_guesses);
    size_t kept = 0;
    int counts[2] = {0};
    for (size_t i = 0; i < guesses->count; i++) {
        const dv_guess next = guesses->items[i];
        const bool is_turned = fabs(carg(next.transform.turn)) > M_PI / 6;
        if (next.score > WORTHWHILE_SHARE * guesses->items[0].score &&
            (counts[is_turned]++ < MOST_GUESSES / 2 || next.transform.turn == 1)) {
            guesses->items[kept++] = next;
        }
    }
    guesses->count = kept;
}

static bool try_turns(searcher *work, const dv_photo *b, dv_guesses *guesses, dv_error *error) {
    double complex turns[DV_SPECTRAL_TURNS] = {0};
    load(&work->b, b, 1);
    bool done = dv_match_turns(&work->a.window, &work->b.window, turns, error);
    for (size_t i = 0; done && i < DV_COUNT(USUAL_TURNS); i++) {
        done =
            try_turn(work, b, USUAL_TURNS[i][0] * cexp(I * USUAL_TURNS[i][1] * M_PI / 180), guesses, error);
    }
    for (int i = 0; done && i < DV_SPECTRAL_TURNS; i++) {
        done = turns[i] == 0 ||
               (try_turn(work, b, turns[i], guesses, error) && try_turn(work, b, -turns[i], guesses, error));
    }
    return done;
}

bool dv_match_search(const dv_photo *a, const dv_photo *b, dv_guesses *guesses, dv_error *error) {
    int columns = a->columns - 2 * DV_PHOTO_RIM;
    int rows = a->rows - 2 * DV_PHOTO_RIM;
    while ((int64_t)columns * rows > MOST_PIXELS) {
        *(columns > rows ? &columns : &rows) -= 2;
    }
    searcher work = {.reach_x = (int)(MOST_SHIFT_SHARE * columns), .reach_y = (int)(MOST_SHIFT_SHARE * rows)};
    bool done = make_side(&work.a, columns, rows, &work, error) &&
                make_side(&work.b, columns, rows, &work, error) &&
                dv_photo_resize(&work.scores, 2 * work.reach_x + 1, 2 * work.reach_y + 1, error);
    if (done) {
        load(&work.a, a, 1);
        done = dv_spectrum_forward(&work.a.plane, error) && try_turns(&work, b, guesses, error);
    }
    if (done && guesses->count > 0) {
        keep_the_best(guesses);
    }
    free_side(&work.a);
    free_side(&work.b);
    free(work.scores.pixels.items);
    return done;
}
