// Finding the transform between two photos of equal size, which are blurred by about a pixel.
#pragma once

#include "study/calibrate/photo.h"

enum { DV_SPECTRAL_TURNS = 3 };

// The likeliest turns and scalings, by the Fourier-Mellin method. Each may be off by half a revolution.
// Those that are not found are left alone.
bool dv_match_turns(const dv_photo *a, const dv_photo *b, double complex turns[DV_SPECTRAL_TURNS],
                    dv_error *error);

typedef struct dv_guess {
    dv_similarity transform;
    double score;
} dv_guess;
typedef DV_ARRAY(dv_guess) dv_guesses;

// Adds rough transforms that are worth refining, the best first. Large photos are searched in their middle.
bool dv_match_search(const dv_photo *a, const dv_photo *b, dv_guesses *guesses, dv_error *error);

typedef enum dv_match_unknown {
    DV_MATCH_X,
    DV_MATCH_Y,
    DV_MATCH_SCALE, // its logarithm
    DV_MATCH_ANGLE, // in radians
    DV_MATCH_GAIN,
    DV_MATCH_OFFSET,
    DV_MATCH_SHADE_X, // how the logarithm of the gain grows with each pixel
    DV_MATCH_SHADE_Y,
    DV_MATCH_UNKNOWNS
} dv_match_unknown;

typedef struct dv_match {
    dv_similarity transform;
    bool held[DV_MATCH_UNKNOWNS];
    bool skips_blanks; // leaves out the places that show only noise
    // The rest is the outcome. The correlation is 0 if nothing could be compared.
    double correlation;
    double variance, miss_variance; // of B, and of what A does not explain of it, in gray squared
    double pixels, samples;         // how many were compared, and how many independent ones that is worth
    double complex middle;          // of the detail in A
    double middle_error_px;         // of the shift there, in its worst direction
    double errors[DV_MATCH_UNKNOWNS];
} dv_match;

// Least squares on the pixels, from a transform that is within about a pixel.
bool dv_match_refine(dv_match *match, const dv_photo *a, const dv_photo *b, dv_error *error);
