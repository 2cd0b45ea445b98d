/* The stage that solves the Sylvester equation X A + A Y' = G of a wide stencil. G is in the view's
 * first two axes, and A replaces it. */
#pragma once

#include "grid/view.h"

/* With `steps` zero, the matrices are Schur vectors and then triangular factors. Otherwise they are
 * the inverses for each step of G = alpha G + beta X^-1 G Y'^-1, which tends to -2 A. */
typedef struct {
    rapel_view view;
    int steps;
    const double *matrices[2];
    const double *weights; /* alpha and beta of each step */
} rapel_sylvester;
