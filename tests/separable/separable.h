/* What only matrix decomposition solves: several general axes, curved grids, high order and free
 * space. */
#pragma once

#include "support/general_axes.h"
#include "support/trial.h"

/* A known solution, as functions of the problem's own coordinates. */
typedef struct {
    double (*u)(const rapel_problem *problem, const double x[3]);
    double (*f)(const rapel_problem *problem, const double x[3]); /* without lambda u */
} manufactured;

typedef struct {
    double absolute, relative;
} errors;

/* Over the points that are not Dirichlet nodes; a singular problem's constant is left out. */
errors solve_manufactured(const rapel_problem *problem, manufactured known);

/* An axis from lo to hi. */
rapel_axis span(int64_t n, bool nodes, double lo, double hi, rapel_boundary lower,
                rapel_boundary upper);

/* The whole disc, ball or sphere, closed by `wall`; cylinders get it at their ends too. */
rapel_problem whole_body(rapel_geometry geometry, int dims, int n, bool nodes, rapel_boundary wall);

typedef struct {
    rapel_geometry geometry;
    int dims;
} body;

enum { BODY_COUNT = 8 };
extern const body bodies[BODY_COUNT];

int run_general(void);
int run_convergence(void);
int run_high_order(void);
int run_pathan(void);
int run_units(void);
int run_free_space(void);
int run_support_table(void);
