/* The potential between a wire at one volt and a grounded tube around it, off centre. Both are
 * points that a mask fixes. The capacitance is compared with the exact one for two cylinders, and
 * the picture shows the potential and the field's strength. */
#include "check.h"
#include "picture.h"

#include <math.h>

enum { N = 384 };
static const double h = 1.0 / N;
static const double wire = 0.1, tube = 0.47, shift = 0.2;

static uint8_t mask[N][N];
static double volts[N][N], field[N][N];

int main(int count, char **words) {
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            const double x = (i + 0.5) * h - 0.5;
            const double y = (j + 0.5) * h - 0.5;
            /* Where the mask is zero f holds the voltage, and elsewhere minus the charge. */
            volts[j][i] = hypot(x - shift, y) < wire;
            mask[j][i] = volts[j][i] == 0 && hypot(x, y) < tube;
        }
    const rapel_axis axis = {.n = N, .hi = 1};
    const rapel_problem problem = {.dims = 2, .axis = {axis, axis}, .mask = (const uint8_t *)mask};
    rapel_plan *plan = NULL;
    check(rapel_plan_create(&plan, &problem, NULL));
    check(rapel_solve(plan, volts, volts, NULL));
    rapel_plan_destroy(plan);

    /* Twice the field's energy. */
    double capacitance = 0;
    for (int j = 0; j < N - 1; j++)
        for (int i = 0; i < N - 1; i++) {
            field[j][i] = -hypot(volts[j][i + 1] - volts[j][i], volts[j + 1][i] - volts[j][i]);
            capacitance += field[j][i] * field[j][i];
        }
    const double exact =
        2 * M_PI / acosh((wire * wire + tube * tube - shift * shift) / (2 * wire * tube));
    printf("Capacitance per length, over epsilon: %.4f; exactly %.4f\n", capacitance, exact);

    const char *path = count > 1 ? words[1] : "electrodes.png";
    const panel panels[] = {{(const double *)volts, N}, {(const double *)field, N}};
    if (!write_picture(path, panels, 2, N)) {
        perror(path);
        return 1;
    }
    /* The circles are staircases, which is an error of first order. */
    return fabs(capacitance / exact - 1) < 0.015 ? 0 : 1;
}
