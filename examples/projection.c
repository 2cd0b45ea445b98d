/* A warm bubble rises in a closed box. Each step moves the fluid, adds buoyancy, and then projects
 * the velocity: solve laplacian(p) = div(velocity) and subtract grad(p). The picture shows the
 * temperature and the pressure. */
#include "picture.h"

#include <math.h>
#include <rapel.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { N = 256, STEPS = 150 };
static const double h = 1.0 / N;
static const double dt = 0.01;

/* A staggered grid: u on the left faces of the cells, v on their lower faces. */
typedef double field[N + 1][N + 1];
static field u, v, heat;
static double divergence[N][N], pressure[N][N];

/* Bilinear, at a position counted in the field's own points. */
static double sample(field values, double x, double y) {
    x = fmin(fmax(x, 0), N - 1);
    y = fmin(fmax(y, 0), N - 1);
    const int i = (int)x;
    const int j = (int)y;
    const double low = values[j][i] + (x - i) * (values[j][i + 1] - values[j][i]);
    const double high = values[j + 1][i] + (x - i) * (values[j + 1][i + 1] - values[j + 1][i]);
    return low + (y - j) * (high - low);
}

/* The value that the flow brings to point (i, j) of a field that lies (dx, dy) into its cells. */
static double upstream(field values, int i, int j, double dx, double dy) {
    return sample(values, i - dt / h * sample(u, i + dx, j + dy - 0.5),
                  j - dt / h * sample(v, i + dx - 0.5, j + dy));
}

static void move_and_heat(void) {
    static field next[3];
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            if (i > 0) next[0][j][i] = upstream(u, i, j, 0, 0.5);
            if (j > 0)
                next[1][j][i] = upstream(v, i, j, 0.5, 0) + dt * (heat[j - 1][i] + heat[j][i]) / 2;
            next[2][j][i] = upstream(heat, i, j, 0.5, 0.5);
        }
    memcpy(u, next[0], sizeof u);
    memcpy(v, next[1], sizeof v);
    memcpy(heat, next[2], sizeof heat);
}

/* Returns the largest. */
static double find_divergence(void) {
    double largest = 0;
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            divergence[j][i] = (u[j][i + 1] - u[j][i] + v[j + 1][i] - v[j][i]) / h;
            largest = fmax(largest, fabs(divergence[j][i]));
        }
    return largest;
}

static void subtract_gradient(void) {
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            if (i > 0) u[j][i] -= (pressure[j][i] - pressure[j][i - 1]) / h;
            if (j > 0) v[j][i] -= (pressure[j][i] - pressure[j - 1][i]) / h;
        }
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int fail(rapel_plan *plan, const char *why) {
    (void)fprintf(stderr, "projection: %s\n", why);
    rapel_plan_destroy(plan);
    return 1;
}

int main(int count, char **words) {
    const char *path = count > 1 ? words[1] : "projection.png";
    const rapel_axis walls = {.n = N, .hi = 1, .boundary = {RAPEL_NEUMANN, RAPEL_NEUMANN}};
    const rapel_problem problem = {.dims = 2, .axis = {walls, walls}};
    rapel_plan *plan = NULL;
    if (rapel_plan_create(&plan, &problem, NULL)) return fail(plan, rapel_last_error());

    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++)
            heat[j][i] =
                (1 - tanh(150 * (hypot((i + 0.5) * h - 0.5, (j + 0.5) * h - 0.2) - 0.12))) / 2;

    double solving = 0;
    double before = 0;
    for (int step = 0; step < STEPS; step++) {
        move_and_heat();
        before = find_divergence();
        const double start = seconds();
        if (rapel_solve(plan, divergence, pressure, NULL)) return fail(plan, rapel_last_error());
        solving += seconds() - start;
        subtract_gradient();
    }

    double residual = 0;
    rapel_plan_info info;
    if (rapel_residual(plan, divergence, pressure, NULL, &residual) ||
        rapel_plan_get_info(plan, &info))
        return fail(plan, rapel_last_error());
    const double after = find_divergence();
    printf("Pressure projection of a rising bubble: %d x %d cells, %d steps\n", N, N, STEPS);
    printf("  back end         %s (%s, %d threads)\n", rapel_backend_name(info.backend),
           rapel_isa_name(info.isa), info.threads);
    printf("  method           %s\n", rapel_method_name(info.method));
    printf("  residual         %.1e, relative\n", residual);
    printf("  divergence left  %.1e, from %.1e\n", after, before);
    printf("  time per solve   %.3f ms\n", 1e3 * solving / STEPS);
    printf("  picture          %s\n", path);
    const panel panels[] = {{(const double *)heat, N + 1}, {(const double *)pressure, N}};
    if (!write_picture(path, panels, 2, N)) return fail(plan, "the picture could not be written");
    if (!(residual < 1e-10 && after < 1e-10 * before))
        return fail(plan, "the flow is not free of divergence");
    rapel_plan_destroy(plan);
    return 0;
}
