/* Grids, and the errors on them of solutions that are known. */
#include "separable/separable.h"

const body bodies[BODY_COUNT] = {
    {RAPEL_CYLINDRICAL, 1}, {RAPEL_CYLINDRICAL, 2}, {RAPEL_CYLINDRICAL, 3}, {RAPEL_AXISYMMETRIC, 2},
    {RAPEL_SPHERICAL, 1},   {RAPEL_SPHERICAL, 2},   {RAPEL_SPHERICAL, 3},   {RAPEL_SPHERE, 2}};

rapel_axis span(int64_t n, bool nodes, double lo, double hi, rapel_boundary lower,
                rapel_boundary upper) {
    return (rapel_axis){
        n, lo, hi, nodes ? RAPEL_NODES : RAPEL_CELLS, {lower, upper}, .robin = {{1, 2}, {3, 1}}};
}

rapel_problem whole_body(rapel_geometry geometry, int dims, int n, bool nodes,
                         rapel_boundary wall) {
    const rapel_axis radius = span(n + nodes, nodes, 0, 1, RAPEL_POLE, wall);
    const rapel_axis colatitude = span(n + nodes, nodes, 0, PI, RAPEL_POLE, RAPEL_POLE);
    const rapel_axis around = span(n, nodes, 0, 2 * PI, RAPEL_PERIODIC, RAPEL_PERIODIC);
    const rapel_axis height = span(n + nodes, nodes, 0, 1, wall, wall);
    rapel_problem problem = {dims, {radius, around, height}, .geometry = geometry};
    if (geometry == RAPEL_SPHERE) problem.axis[0] = colatitude;
    if (geometry == RAPEL_AXISYMMETRIC) problem.axis[1] = height;
    if (geometry == RAPEL_SPHERICAL) {
        problem.axis[1] = colatitude;
        problem.axis[2] = around;
    }
    return problem;
}

/* Returns whether the point is a Dirichlet node. */
static bool locate(const rapel_problem *problem, int64_t point, double x[3]) {
    bool fixed = false;
    for (int number = 0; number < problem->dims; point /= problem->axis[number++].n) {
        const rapel_axis *axis = &problem->axis[number];
        const int64_t i = point % axis->n;
        x[number] = (double)point_at(axis, i);
        fixed = fixed || (axis->centering == RAPEL_NODES && (i == 0 || i == axis->n - 1) &&
                          axis->boundary[i > 0] == RAPEL_DIRICHLET);
    }
    return fixed;
}

static double slope(const rapel_problem *problem, manufactured known, const double x[3], int axis) {
    static const double weights[] = {1, -8, 0, 8, -1};
    const double step = 1e-3;
    double sum = 0;
    for (int i = 0; i < COUNT(weights); i++) {
        double near[3] = {x[0], x[1], x[2]};
        near[axis] += (i - 2) * step;
        sum += weights[i] * known.u(problem, near);
    }
    return sum / (12 * step);
}

static void fill_side(const fields *input, manufactured known, int axis, int side) {
    const rapel_problem *problem = &input->problem;
    const rapel_axis *line = &problem->axis[axis];
    const rapel_boundary kind = line->boundary[side];
    const rapel_robin_weights mix =
        kind == RAPEL_ROBIN ? line->robin[side]
                            : (rapel_robin_weights){kind == RAPEL_DIRICHLET, kind == RAPEL_NEUMANN};
    const int64_t stride =
        (axis > 0 ? problem->axis[0].n : 1) * (axis > 1 ? problem->axis[1].n : 1);
    for (int64_t i = 0; i < side_points(problem, axis); i++) {
        double x[3] = {0};
        locate(problem, i % stride + i / stride * stride * line->n, x);
        x[axis] = (double)face_at(line, side * line->n);
        const double length = problem->geometry == RAPEL_CYLINDRICAL && axis == 1 ? x[0] : 1;
        input->boundary[axis][side][i] =
            mix.alpha * known.u(problem, x) +
            mix.beta * (side ? 1 : -1) * slope(problem, known, x, axis) / length;
    }
}

errors solve_manufactured(const rapel_problem *problem, manufactured known) {
    const int64_t points = problem_points(problem);
    fields input = random_fields(problem, 1, problem->stencil != RAPEL_SPECTRAL, 1);
    double *exact = new_doubles(points);
    double x[3] = {0};
    for (int64_t i = 0; i < points; i++) {
        locate(problem, i, x);
        exact[i] = known.u(problem, x);
        input.f[i] = known.f(problem, x) + problem->lambda * exact[i];
    }
    for (int data = 0; data < 6; data++)
        if (input.boundary[data / 2][data % 2]) fill_side(&input, known, data / 2, data % 2);
    solution got = solve_once(&input, (usage){0});
    double constant = 0;
    for (int64_t i = 0; i < points && is_singular(problem); i++)
        constant += (got.u[i] - exact[i]) / (double)points;
    errors found = {0};
    for (int64_t i = 0; i < points; i++) {
        if (locate(problem, i, x)) continue;
        found.absolute = worse(found.absolute, got.u[i] - exact[i] - constant);
        found.relative = worse(found.relative, (got.u[i] - exact[i] - constant) / exact[i]);
    }
    free(exact);
    free_solution(&got);
    free_fields(&input);
    return found;
}
