// Vector instructions, chosen at run time.
#pragma once

#include <stdint.h>

// Marks a function of plain loops, which is compiled twice: for any processor, and for AVX2. Both do the same
// operations in the same order, and give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define DV_VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define DV_VECTORIZED
#endif
