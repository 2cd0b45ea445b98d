/* The lowest modes of two drums from the papers: Buzbee, Golub and Nielson's L-shape, and
 * Bijlsma's octagon. Each is checked against a known value. */
#include "check.h"

#include <math.h>

enum { MOST_NODES = 257 };

static uint8_t mask[MOST_NODES * MOST_NODES];
static double f[MOST_NODES * MOST_NODES], u[MOST_NODES * MOST_NODES];

/* The least eigenvalue of minus the Laplacian, by solving again and again. Where the mask is zero
 * u takes f's value, which stays zero. */
static double lowest_mode(const char *name, int n, double side) {
    const rapel_axis axis = {.n = n, .hi = side, .centering = RAPEL_NODES};
    const rapel_problem problem = {.dims = 2, .axis = {axis, axis}, .mask = mask};
    rapel_plan *plan = NULL;
    rapel_plan_info info;
    check(rapel_plan_create(&plan, &problem, NULL));
    check(rapel_plan_get_info(plan, &info));
    for (int p = 0; p < n * n; p++) f[p] = mask[p];
    double eigenvalue = 0;
    for (int round = 0; round < 30; round++) {
        check(rapel_solve(plan, f, u, NULL));
        double overlap = 0;
        double square = 0;
        for (int p = 0; p < n * n; p++) {
            overlap += f[p] * u[p];
            square += u[p] * u[p];
        }
        eigenvalue = -overlap / square;
        for (int p = 0; p < n * n; p++) f[p] = u[p] / sqrt(square);
    }
    rapel_plan_destroy(plan);
    printf("%s: %s on %d border points; lowest eigenvalue %.6g\n", name,
           rapel_approach_name(info.approach), info.border_points, eigenvalue);
    return eigenvalue;
}

int main(void) {
    int n = MOST_NODES;
    for (int p = 0; p < n * n; p++) mask[p] = p % n < n / 2 || p / n < n / 2;
    /* Three unit squares. The corner's singularity keeps the grid's value a little high. */
    const double l_shape = lowest_mode("L-shape", n, 2);
    printf("  in the continuum: 9.63972\n");

    n = 46;
    for (int p = 0; p < n * n; p++) mask[p] = abs(2 * (p % n) - 45) + abs(2 * (p / n) - 45) <= 62;
    const double radius = 1 - lowest_mode("Octagon", n, 45) / 4;
    printf("  so its Jacobi radius is %.6f, and the best omega %.4f; Bijlsma has 1.8628\n", radius,
           2 / (1 + sqrt(1 - radius * radius)));
    return fabs(l_shape - 9.63972) < 0.005 && fabs(radius - 0.997284) < 1e-6 ? 0 : 1;
}
