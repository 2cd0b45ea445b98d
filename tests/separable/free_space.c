/* Unbounded space: against the direct sum, and a Gaussian charge's potential. */
#include "separable/separable.h"

static double green(int dims, const double x[3]) {
    const double r = sqrt(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
    return dims == 2 ? log(r) / (2 * PI) : -1 / (4 * PI * r);
}

/* Green's function is the divergence of x G / 2 in 3-D and of x (G - 1 / 4 pi) / 2 in 2-D, so its
 * integral over a cell is one over the faces, where it is smooth. */
static double over_cell(int dims, const double centre[3], const double h[3]) {
    enum { PANELS = 16, SAMPLES = 3 * PANELS };
    const double nodes[3] = {-sqrt(0.6), 0, sqrt(0.6)};
    const double weights[3] = {5 / 18.0, 8 / 18.0, 5 / 18.0};
    long double sum = 0;
    for (int face = 0; face < 2 * dims; face++)
        for (int sample = 0; sample < (dims == 2 ? SAMPLES : SAMPLES * SAMPLES); sample++) {
            double x[3] = {0};
            double weight = face % 2 - 0.5;
            x[face / 2] = centre[face / 2] + weight * h[face / 2];
            for (int step = 1, rest = sample; step < dims; step++, rest /= SAMPLES) {
                const int axis = (face / 2 + step) % dims;
                const int panel = rest % SAMPLES / 3;
                x[axis] =
                    centre[axis] + h[axis] * ((panel + (1 + nodes[rest % 3]) / 2) / PANELS - 0.5);
                weight *= h[axis] * weights[rest % 3] / PANELS;
            }
            sum += weight * x[face / 2] * (green(dims, x) - (dims == 2 ? 1 / (4 * PI) : 0));
        }
    return (double)sum;
}

static solution direct_sum(const fields *input) {
    const rapel_problem *problem = &input->problem;
    const int64_t points = problem_points(problem);
    const solution exact = new_solution(input);
    double *kernel = new_doubles(points);
    for (int64_t i = 0; i < points; i++) {
        double centre[3] = {0};
        double h[3] = {0};
        for (int64_t axis = 0, rest = i; axis < problem->dims; rest /= problem->axis[axis++].n) {
            h[axis] = axis_spacing(&problem->axis[axis]);
            centre[axis] = h[axis] * (double)(rest % problem->axis[axis].n);
        }
        kernel[i] = over_cell(problem->dims, centre, h);
    }
    for (int64_t i = 0; i < input->batch * points; i++)
        for (int64_t j = 0; j < points; j++) {
            int64_t apart = 0;
            for (int64_t axis = 0, stride = 1; axis < problem->dims;
                 stride *= problem->axis[axis++].n)
                apart += stride * llabs(i / stride % problem->axis[axis].n -
                                        j / stride % problem->axis[axis].n);
            exact.u[i] += kernel[apart] * input->f[i / points * points + j];
        }
    free(kernel);
    return exact;
}

static void random_charges(void **state) {
    (void)state;
    for (int count = 0; count < 20; count++) {
        rapel_problem problem = {.dims = count % 4 ? 2 : 3};
        for (int axis = 0; axis < problem.dims; axis++) {
            const bool nodes = count % 3 == 0;
            const int n = 1 + nodes + (count * (axis + 2) + axis) % (problem.dims == 2 ? 19 : 5);
            problem.axis[axis] =
                span(n, nodes, 0, (n - nodes) * (0.1 + 0.02 * axis), RAPEL_FREE, RAPEL_FREE);
        }
        fields input = random_fields(&problem, 1 + count % 2, false, 29);
        solution exact = direct_sum(&input);
        solution got =
            solve_once(&input, (usage){(layout_kind)(count % LAYOUT_KINDS),
                                       (layout_kind)(count / 2 % LAYOUT_KINDS), count % 3 == 1});
        const double error = relative_error(&input, &got, &exact);
        /* The quadrature is good to about 1e-11. */
        require(error <= 1e-10 + 32 * variant_epsilon(), "%s: error %g", describe(&problem), error);
        free_solution(&got);
        free_solution(&exact);
        free_fields(&input);
    }
}

static const double width = 0.09;

static double scaled_radius(const rapel_problem *problem, const double x[3]) {
    return hypot(hypot(x[0] - 0.51, x[1] - 0.48), problem->dims == 3 ? x[2] - 0.503 : 0) /
           (width * sqrt(2));
}

static double gaussian(const rapel_problem *problem, const double x[3]) {
    return exp(-pow(scaled_radius(problem, x), 2)) / pow(width * sqrt(2 * PI), problem->dims);
}

static double potential(const rapel_problem *problem, const double x[3]) {
    const double s = scaled_radius(problem, x);
    if (problem->dims == 3) return -erf(s) / (4 * PI * s * width * sqrt(2));
    /* The integral of (1 - exp(-t)) / t up to s^2, by a series of positive terms. */
    const double euler_gamma = 0.57721566490153286;
    double sum = 0;
    double term = exp(-s * s);
    double harmonic = 0;
    for (int k = 1; k < 150; k++) {
        term *= s * s / k;
        harmonic += 1.0 / k;
        sum += term * harmonic;
    }
    return (sum - euler_gamma + log(2 * width * width)) / (4 * PI);
}

static void gaussian_charge(void **state) {
    (void)state;
    for (int dims = 2; dims <= 3; dims++) {
        double error[2];
        for (int fine = 0; fine < 2; fine++) {
            rapel_problem problem = {.dims = dims};
            for (int axis = 0; axis < dims; axis++)
                problem.axis[axis] = span(((dims == 2 ? 32 : 20) + 2 * axis) << fine, false, 0, 1,
                                          RAPEL_FREE, RAPEL_FREE);
            error[fine] =
                solve_manufactured(&problem, (manufactured){potential, gaussian}).absolute;
        }
        require(error[0] / error[1] > 3.5 && error[1] < 5e-3, "%d-D: errors %g and %g", dims,
                error[0], error[1]);
    }
}

int run_free_space(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_charges),
                                       cmocka_unit_test(gaussian_charge)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
