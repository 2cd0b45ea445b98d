/* Solutions of the differential equation. Most are ones for which the scheme is exact. */
#include "command/known.h"

typedef struct {
    double u, f;
} values;

/* Of degree four. */
static values polynomial(const double x[3]) {
    return (values){pow(x[0], 4) + x[0] * x[1] * x[1] - x[1], 12 * x[0] * x[0] + 2 * x[0]};
}

static values wave(const double x[3]) {
    const double low = sin(2 * RAPEL_PI * x[0]) * cos(6 * RAPEL_PI * x[1]);
    const double high = sin(14 * RAPEL_PI * x[0]) * sin(18 * RAPEL_PI * x[1]) / 8;
    return (values){low + high, -RAPEL_PI * RAPEL_PI * (40 * low + 520 * high)};
}

/* A unit charge in the middle of the box. */
static values gaussian(const double x[3]) {
    const double width = 0.15;
    const double r = sqrt(pow(x[0] - 0.5, 2) + pow(x[1] - 0.5, 2) + pow(x[2] - 0.5, 2));
    return (values){-erf(r / width) / (4 * RAPEL_PI * r),
                    exp(-pow(r / width, 2)) / pow(sqrt(RAPEL_PI) * width, 3)};
}

static values in_disc(const double x[3]) {
    return (values){2 - x[0] * x[0], -4};
}

static values in_ball(const double x[3]) {
    return (values){2 - x[0] * x[0], -6};
}

#define NODES(count, length, ...)                                                                  \
    {                                                                                              \
        .n = (count), .hi = (length), .centering = RAPEL_NODES, .boundary = { __VA_ARGS__ }        \
    }
#define CELLS(count, length, kind)                                                                 \
    {                                                                                              \
        .n = (count), .hi = (length), .boundary = { kind, kind }                                   \
    }
#define RADIUS NODES(17, 1, RAPEL_POLE, RAPEL_DIRICHLET)
#define CIRCLE CELLS(16, 2 * RAPEL_PI, RAPEL_PERIODIC)

static const struct {
    rapel_problem problem;
    values (*at)(const double x[3]);
    double truncation;
} formulas[] = {
    [COMPACT_POLYNOMIAL] = {{2, {NODES(17, 1, 0), NODES(13, 1, 0)}, .order = 4}, polynomial},
    [WIDE_POLYNOMIAL] = {{2, {NODES(17, 1, 0), NODES(13, 1, 0)}, .order = 4, .stencil = RAPEL_WIDE},
                         polynomial},
    [SPECTRAL_WAVE] = {{2,
                        {CELLS(16, 1, RAPEL_PERIODIC), CELLS(20, 1, RAPEL_PERIODIC)},
                        .stencil = RAPEL_SPECTRAL},
                       wave},
    [FREE_GAUSSIAN] = {{3,
                        {CELLS(24, 1, RAPEL_FREE), CELLS(24, 1, RAPEL_FREE),
                         CELLS(24, 1, RAPEL_FREE)}},
                       gaussian,
                       0.02},
    [DISC] = {{2, {RADIUS, CIRCLE}, .geometry = RAPEL_CYLINDRICAL}, in_disc},
    [MASKED_DISC] = {{2, {RADIUS, CIRCLE}, .geometry = RAPEL_CYLINDRICAL}, in_disc},
    [PINNED_DISC] = {{2, {RADIUS, CIRCLE}, .geometry = RAPEL_CYLINDRICAL}, in_disc},
    [SECTOR] = {{2, {RADIUS, NODES(9, 1, 0)}, .geometry = RAPEL_CYLINDRICAL}, in_disc},
    [BALL] = {{3, {RADIUS, CELLS(6, RAPEL_PI, RAPEL_POLE), CIRCLE}, .geometry = RAPEL_SPHERICAL},
              in_ball}};

rapel_status apply_formula(formula which, known_problem *known) {
    const rapel_problem *problem = &formulas[which].problem;
    RAPEL_TRY(allocate_known(problem, true, known));
    if (which == MASKED_DISC || which == PINNED_DISC)
        RAPEL_TRY(allocate_values(known->points, 1, &known->mask));
    known->problem.mask = known->mask;
    known->truncation = formulas[which].truncation;
    for (int64_t point = 0, at[3]; point < known->points; point++) {
        double x[3] = {0};
        locate(problem, point, at);
        for (int number = 0; number < problem->dims; number++) {
            const rapel_axis *axis = &problem->axis[number];
            const bool on_nodes = axis->centering == RAPEL_NODES;
            x[number] = axis->hi * ((double)at[number] + (on_nodes ? 0 : 0.5)) /
                        (double)(axis->n - on_nodes);
        }
        const values here = formulas[which].at(x);
        const bool is_fixed =
            (known->mask && at[0] > 10 && at[1] < 5) || (which == PINNED_DISC && point == 0);
        if (known->mask) known->mask[point] = !is_fixed;
        known->u[point] = here.u;
        known->f[point] = is_fixed ? here.u : here.f;
        for (int side = 0; side < 2 * problem->dims; side++)
            if (known->data[side / 2][side % 2] &&
                at[side / 2] == side % 2 * (problem->axis[side / 2].n - 1))
                known->data[side / 2][side % 2][place_on_side(problem, side / 2, at)] = here.u;
    }
    return RAPEL_OK;
}
