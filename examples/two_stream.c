/* The two-stream instability, by particle in cell. Two cold beams of electrons cross a periodic box
 * of fixed ions, in units where the plasma frequency is one. The box holds one wavelength of the
 * fastest mode, which theory says grows at the rate 1 / sqrt(8). */
#include "check.h"

#include <math.h>

enum { CELLS = 128, PARTICLES = 2 * 32 * CELLS };
static const double dt = 0.05;
static const double length = 2 * M_PI;

static double x[PARTICLES], v[PARTICLES];
static double density[CELLS], potential[CELLS], slope[CELLS];

/* The node before a position, and the share of the one after. */
static int node_before(double position, double *share) {
    const double nodes = position / length * CELLS;
    *share = nodes - floor(nodes);
    return ((int)floor(nodes) % CELLS + CELLS) % CELLS;
}

static void deposit(void) {
    for (int i = 0; i < CELLS; i++) density[i] = 0;
    for (int p = 0; p < PARTICLES; p++) {
        double share = 0;
        const int i = node_before(x[p], &share);
        density[i] += (1 - share) * CELLS / PARTICLES;
        density[(i + 1) % CELLS] += share * CELLS / PARTICLES;
    }
}

static void push(void) {
    for (int p = 0; p < PARTICLES; p++) {
        double share = 0;
        const int i = node_before(x[p], &share);
        v[p] += dt * ((1 - share) * slope[i] + share * slope[(i + 1) % CELLS]);
        x[p] += dt * v[p];
    }
}

static double first_mode(void) {
    double sine = 0;
    double cosine = 0;
    for (int i = 0; i < CELLS; i++) {
        sine += potential[i] * sin(i * length / CELLS);
        cosine += potential[i] * cos(i * length / CELLS);
    }
    return 2 * hypot(sine, cosine) / CELLS;
}

int main(void) {
    const rapel_problem problem = {.dims = 1,
                                   .axis = {{.n = CELLS,
                                             .hi = length,
                                             .centering = RAPEL_NODES,
                                             .boundary = {RAPEL_PERIODIC, RAPEL_PERIODIC}}}};
    rapel_plan *plan = NULL;
    check(rapel_plan_create(&plan, &problem, NULL));
    for (int p = 0; p < PARTICLES; p++) {
        const double direction = p % 2 == 0 ? 1 : -1;
        x[p] = p * length / PARTICLES;
        x[p] += direction * 1e-7 * sin(x[p]);
        v[p] = direction * sqrt(3.0 / 8);
    }

    /* The problem is singular, so the solver takes the mean off: that is the ions' charge. */
    double ions = 0;
    double amplitudes[2] = {0};
    const int steps[2] = {400, 600};
    for (int step = 0; step <= steps[1]; step++) {
        deposit();
        check(rapel_solve(plan, density, potential, &(rapel_solve_args){.offset = &ions}));
        for (int k = 0; k < 2; k++)
            if (step == steps[k]) amplitudes[k] = first_mode();
        check(rapel_gradient(plan, potential, &(rapel_vector_field){.component = {slope}},
                             RAPEL_AT_POINTS, NULL));
        push();
    }
    rapel_plan_destroy(plan);

    const double rate = log(amplitudes[1] / amplitudes[0]) / ((steps[1] - steps[0]) * dt);
    printf("Ion density %.6f; growth rate %.4f, and in theory %.4f\n", ions, rate, 1 / sqrt(8));
    return fabs(rate * sqrt(8) - 1) < 0.01 && fabs(ions - 1) < 1e-12 ? 0 : 1;
}
