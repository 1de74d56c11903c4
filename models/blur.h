// How the light of a sharp edge spreads along one axis: a Gaussian blur, and a smear by steady motion.
#pragma once

// Both in one unit of length, which the functions share.
typedef struct dv_blur {
    double sigma;
    double smear; // the whole distance moved
} dv_blur;

// Beyond this distance from an edge, about 1e-4 of the light is left. It is taken as none.
double dv_blur_reach(dv_blur blur);

// The share of full light at a distance inside the edge; negative distances lie outside.
double dv_blur_edge(dv_blur blur, double inside);
