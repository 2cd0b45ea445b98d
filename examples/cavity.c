/* The lid-driven cavity at Re = 100, by stream function and vorticity. Each step solves a Helmholtz
 * equation with boundary data for the vorticity's diffusion, and a Poisson equation for the stream
 * function. The steady flow is compared with Ghia, Ghia and Shin (1982), tables I and II. */
#include "check.h"

#include <math.h>

enum { N = 128, STATIONS = 15 };
static const double h = 1.0 / N;
static const double viscosity = 0.01;
static const double dt = 0.005;

static double stream[N + 1][N + 1], vorticity[N + 1][N + 1], right[N + 1][N + 1];
static double walls[2][2][N + 1];

/* Their nodes, of the same 129, and the velocity across each centre line. */
static const int rows[STATIONS] = {7, 8, 9, 13, 22, 36, 58, 64, 79, 94, 109, 122, 123, 124, 125};
static const double their_u[STATIONS] = {-0.03717, -0.04192, -0.04775, -0.06434, -0.10150,
                                         -0.15662, -0.21090, -0.20581, -0.13641, 0.00332,
                                         0.23151,  0.68717,  0.73722,  0.78871,  0.84123};
static const int columns[STATIONS] = {8,   9,   10,  12,  20,  29,  30, 64,
                                      103, 110, 116, 121, 122, 123, 124};
static const double their_v[STATIONS] = {0.09233,  0.10091,  0.10890,  0.12317,  0.16077,
                                         0.17507,  0.17527,  0.05454,  -0.24533, -0.22445,
                                         -0.16914, -0.10313, -0.08864, -0.07391, -0.05906};

static double u_at(int i, int j) {
    return (stream[j + 1][i] - stream[j - 1][i]) / (2 * h);
}

static double v_at(int i, int j) {
    return (stream[j][i - 1] - stream[j][i + 1]) / (2 * h);
}

/* Thom's condition of no slip, approached by halves so that long steps stay stable. */
static void update_walls(void) {
    for (int i = 0; i <= N; i++) {
        const double inside[2][2] = {{stream[i][1], stream[i][N - 1]},
                                     {stream[1][i], stream[N - 1][i] + h}};
        for (int side = 0; side < 4; side++) {
            double *wall = &walls[side / 2][side % 2][i];
            *wall += (2 * inside[side / 2][side % 2] / (h * h) - *wall) / 2;
        }
    }
}

/* Here vorticity is the Laplacian of the stream function. Advection is explicit. */
static void advect(void) {
    for (int j = 1; j < N; j++)
        for (int i = 1; i < N; i++) {
            const double carried = u_at(i, j) * (vorticity[j][i + 1] - vorticity[j][i - 1]) +
                                   v_at(i, j) * (vorticity[j + 1][i] - vorticity[j - 1][i]);
            right[j][i] = (carried / (2 * h) - vorticity[j][i] / dt) / viscosity;
        }
}

int main(void) {
    const rapel_axis axis = {.n = N + 1, .hi = 1, .centering = RAPEL_NODES};
    rapel_problem problem = {.dims = 2, .axis = {axis, axis}};
    rapel_plan *poisson = NULL;
    rapel_plan *diffusion = NULL;
    check(rapel_plan_create(&poisson, &problem, NULL));
    problem.lambda = -1 / (viscosity * dt);
    check(rapel_plan_create(&diffusion, &problem, NULL));

    const rapel_solve_args no_slip = {
        .boundary = {{walls[0][0], walls[0][1]}, {walls[1][0], walls[1][1]}}};
    for (int step = 0; step * dt < 15; step++) {
        update_walls();
        advect();
        check(rapel_solve(diffusion, right, vorticity, &no_slip));
        check(rapel_solve(poisson, vorticity, stream, NULL));
    }
    rapel_plan_destroy(poisson);
    rapel_plan_destroy(diffusion);

    int misses = 0;
    printf("     y        u     Ghia         x        v     Ghia\n");
    for (int k = 0; k < STATIONS; k++) {
        const double u = u_at(N / 2, rows[k]);
        const double v = v_at(columns[k], N / 2);
        printf("%.4f %8.5f %8.5f    %.4f %8.5f %8.5f\n", rows[k] * h, u, their_u[k], columns[k] * h,
               v, their_v[k]);
        misses += !(fabs(u - their_u[k]) < 0.01 && fabs(v - their_v[k]) < 0.01);
    }
    printf("%d stations differ by 1%% of the lid's speed or more\n", misses);
    return misses > 0;
}
