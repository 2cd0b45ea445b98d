#include "property/draws.h"

#include "support/general_axes.h"
#include "support/regions.h"

#include <stdio.h>

typedef enum { BODIES, TERRAIN, PORES, THIN_WALLS, SHAPES } region_shape;
typedef enum { SMOOTH, UNIFORM, NOISE, POINT_SOURCE, DATA_ALONE, SOURCES } source_kind;

typedef struct {
    uint64_t seed;
    rapel_precision precision;
    double length;       /* of the longest axis */
    double size, k_size; /* of u and k */
    int vertical;        /* the axis along which cells are flat and terrain rises */
} drawer;

static double between(drawer *d, double lo, double hi) {
    return lo + (hi - lo) * (random_value(&d->seed) + 1) / 2;
}

static double decades(drawer *d, double lo, double hi) {
    return pow(10, between(d, lo, hi));
}

static bool one_in(drawer *d, int count) {
    return random_below(&d->seed, count) == 0;
}

static double rounded(const drawer *d, double value) {
    return d->precision == RAPEL_F32 ? (float)value : value;
}

/* Lengths and values of u: plain numbers, a transistor, a heat sink, the atmosphere's pressure, a
 * reservoir, and a star's potential in cgs. */
static void draw_units(drawer *d) {
    static const double units[][3] = {{1, 1, 1},       {1e-7, 1, 1e-10},  {1e-2, 300, 400},
                                      {1e6, 1e5, 0.8}, {1e3, 1e7, 1e-12}, {1e11, 1e15, 1}};
    const double *drawn = units[random_below(&d->seed, COUNT(units))];
    d->length = drawn[0] * decades(d, -0.5, 0.5);
    d->size = drawn[1];
    d->k_size = drawn[2];
}

/* Half of the boxes are closed, as a pressure's is. */
static void draw_axes(drawer *d, rapel_problem *problem) {
    const bool closed = one_in(d, 2);
    const bool nodes = one_in(d, 4);
    const double flatness = one_in(d, 2) ? 1 : decades(d, 0, 4);
    problem->dims = one_in(d, 3) ? 3 : 2;
    d->vertical = random_below(&d->seed, problem->dims);
    for (int number = 0; number < problem->dims; number++) {
        rapel_axis *axis = &problem->axis[number];
        const int sides = closed ? NN + one_in(d, 3) : random_below(&d->seed, SIDE_PAIRS);
        const int64_t n = (int64_t)(problem->dims == 3 ? between(d, 8, 23) : decades(d, 1.2, 2.05));
        *axis = axis_of(sides + nodes * SIDE_PAIRS, n,
                        d->length / (number == d->vertical ? flatness : 1));
        if (one_in(d, 8)) stretch(problem, number, between(d, 0.2, 0.9));
        for (int side = 0; side < 2 && sides != PP; side++)
            if (one_in(d, 6)) make_robin(axis, side, decades(d, -7, 5) / axis->hi, 1);
    }
}

static double draw_lambda(drawer *d) {
    const double unit = pow(d->length, -2);
    switch (random_below(&d->seed, 12)) {
    case 0:
    case 1: return -decades(d, -12, -1) * unit;
    case 2: return decades(d, -12, -1) * unit;
    case 3:
    case 4: return -decades(d, 0, 9) * unit;
    case 5: return decades(d, 0, 2.5) * unit;
    default: return 0;
    }
}

/* A body, a hill or a wall. */
typedef struct {
    double centre[3], radius;
    int across;
} feature;

static bool is_covered(const drawer *d, const rapel_problem *problem, region_shape shape,
                       const feature *one, const double x[3]) {
    const int normal = shape == BODIES ? -1 : shape == TERRAIN ? d->vertical : one->across;
    double squared = 0;
    for (int axis = 0; axis < problem->dims; axis++)
        if (axis != normal) squared += pow(x[axis] - one->centre[axis], 2);
    if (shape == BODIES) return squared < pow(one->radius, 2);
    if (shape == TERRAIN) return x[normal] < 0.1 + 2 * one->radius * exp(-12 * squared);
    /* A wall is one point thick, and has a door unless its radius is small. */
    return fabs(x[normal] - one->centre[normal]) * (double)problem->axis[normal].n < 0.5 &&
           sqrt(squared) > one->radius - 0.2;
}

static void draw_mask(drawer *d, rapel_problem *problem, region_shape shape) {
    feature features[4];
    const int count = 1 + random_below(&d->seed, COUNT(features));
    const double porosity = between(d, 0.55, 0.95);
    for (feature *one = features; one < features + count; one++) {
        for (int axis = 0; axis < 3; axis++) one->centre[axis] = between(d, 0.1, 0.9);
        one->radius = between(d, 0.08, 0.35);
        one->across = random_below(&d->seed, problem->dims);
    }
    uint8_t *mask = new_array(problem_points(problem), 1);
    for (int64_t point = 0; point < problem_points(problem); point++) {
        double x[3];
        position_of(problem, point, x);
        mask[point] = shape != PORES || between(d, 0, 1) < porosity;
        for (int i = 0; i < count && shape != PORES; i++)
            if (is_covered(d, problem, shape, &features[i], x)) mask[point] = 0;
    }
    problem->mask = mask;
    problem->mask_kind = one_in(d, 3) ? RAPEL_FIXED : RAPEL_SOLID;
}

static double wave_at(const rapel_problem *problem, int64_t point) {
    double x[3];
    position_of(problem, point, x);
    return sin(3 * x[0] + 2 * x[1] * x[2]) + cos(5 * x[1] + x[2]) / 2;
}

static void draw_source(drawer *d, fields *input, source_kind kind) {
    const rapel_problem *problem = &input->problem;
    const double size = d->size * d->k_size * pow(d->length, -2);
    const double electrode = one_in(d, 2) ? d->size : 0;
    const int64_t source = random_below(&d->seed, (int)problem_points(problem));
    for (int64_t point = 0; point < problem_points(problem); point++) {
        const double shapes[SOURCES] = {wave_at(problem, point), 1, input->f[point],
                                        point == source, 0};
        input->f[point] =
            rounded(d, problem->mask[point] ? size * shapes[kind] : electrode * shapes[SMOOTH]);
    }
}

static void draw_data(drawer *d, fields *input) {
    for (int data = 0; data < 2 * input->problem.dims; data++) {
        const rapel_axis *axis = &input->problem.axis[data / 2];
        double *values = input->boundary[data / 2][data % 2];
        const rapel_boundary kind = axis->boundary[data % 2];
        const double scale = kind == RAPEL_ROBIN       ? axis->robin[data % 2].alpha
                             : kind == RAPEL_DIRICHLET ? 1
                                                       : one_in(d, 2) / d->length;
        const double ripple = one_in(d, 2) ? 0 : 0.5;
        for (int64_t i = 0; values && i < side_points(&input->problem, data / 2); i++)
            values[i] = rounded(d, d->size * scale * (1 + ripple * sin(0.3 * (double)i + data)));
    }
}

static void draw_k(drawer *d, fields *input) {
    give_fields(input, one_in(d, 2) ? SMOOTH_K : JUMPING_K);
    for (int64_t point = 0; point < problem_points(&input->problem); point++)
        input->k[point] = rounded(d, d->k_size * input->k[point]);
    input->problem.lambda *= d->k_size;
}

drawn_region draw_region(uint64_t seed, rapel_precision precision) {
    static const char *const shapes[] = {"bodies", "terrain", "pores", "thin walls"};
    static const char *const sources[] = {"smooth", "uniform", "noise", "a point", "zero"};
    drawer d = {.seed = random_bits(&seed), .precision = precision};
    rapel_problem problem = {0};
    const region_shape shape = random_below(&d.seed, SHAPES);
    const source_kind source = random_below(&d.seed, SOURCES);
    const bool has_data = source == DATA_ALONE || one_in(&d, 3);
    const bool has_k = one_in(&d, 8);
    draw_units(&d);
    draw_axes(&d, &problem);
    problem.lambda = draw_lambda(&d);
    draw_mask(&d, &problem, shape);
    drawn_region drawn = {random_fields(&problem, 1, has_data, d.seed)};
    if (has_k)
        draw_k(&d, &drawn.input);
    else
        d.k_size = 1;
    draw_source(&d, &drawn.input, source);
    draw_data(&d, &drawn.input);
    (void)snprintf(drawn.story, sizeof drawn.story, "%s %s, f %s%s%s",
                   problem.mask_kind == RAPEL_SOLID ? "solid" : "fixed", shapes[shape],
                   sources[source], has_data ? ", data" : "", has_k ? ", k" : "");
    return drawn;
}
