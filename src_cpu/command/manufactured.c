/* The method of manufactured solutions, for the discrete problem: f is the finite-volume sum of a
 * chosen u's fluxes, so a right solver returns that u to rounding error.
 *
 * u is the lowest mode plus noise. The noise reaches every mode, and is as strong as it can be
 * without rounding in f swamping the lowest. All of u lies on a lattice of 2^-44, so that its
 * differences are exact. */
#include "command/known.h"

#include <stdlib.h>

rapel_status allocate_values(int64_t count, size_t size, void *values) {
    *(void **)values = calloc((size_t)count, size);
    return *(void **)values ? RAPEL_OK : RAPEL_FAIL(RAPEL_ERROR_MEMORY, "out of host memory");
}

int64_t side_points(const known_problem *known, int axis) {
    return known->points / known->problem.axis[axis].n;
}

rapel_status allocate_known(const rapel_problem *problem, bool with_data, known_problem *known) {
    *known = (known_problem){*problem, 1, .amplification = 1};
    for (int axis = 0; axis < problem->dims; axis++) known->points *= problem->axis[axis].n;
    RAPEL_TRY(allocate_values(known->points, sizeof(double), &known->u));
    RAPEL_TRY(allocate_values(known->points, sizeof(double), &known->f));
    for (int side = 0; side < 2 * problem->dims && with_data; side++) {
        const rapel_boundary kind = problem->axis[side / 2].boundary[side % 2];
        if (kind == RAPEL_DIRICHLET || kind == RAPEL_NEUMANN || kind == RAPEL_ROBIN)
            RAPEL_TRY(allocate_values(side_points(known, side / 2), sizeof(double),
                                      &known->data[side / 2][side % 2]));
    }
    return RAPEL_OK;
}

void free_known(known_problem *known) {
    void *const arrays[] = {known->u, known->f, known->k, known->c, known->axis_k, known->mask};
    for (int i = 0; i < COUNT(arrays); i++) free(arrays[i]);
    for (int side = 0; side < 6; side++) free(known->data[side / 2][side % 2]);
    for (int axis = 0; axis < 3; axis++) {
        free(known->k_faces[axis]);
        free(known->velocity[axis]);
    }
    *known = (known_problem){0};
}

void locate(const rapel_problem *problem, int64_t point, int64_t at[3]) {
    at[0] = at[1] = at[2] = 0;
    for (int axis = 0; axis < problem->dims; point /= problem->axis[axis++].n)
        at[axis] = point % problem->axis[axis].n;
}

int64_t place_on_side(const rapel_problem *problem, int axis, const int64_t at[3]) {
    int64_t place = 0;
    for (int other = problem->dims - 1; other >= 0; other--)
        if (other != axis) place = place * problem->axis[other].n + at[other];
    return place;
}

static int64_t faces_along(const rapel_axis *axis) {
    return axis->n + (axis->boundary[0] != RAPEL_PERIODIC);
}

int64_t face_count(const known_problem *known, int axis) {
    return side_points(known, axis) * faces_along(&known->problem.axis[axis]);
}

static bool has_end_nodes(const rapel_axis *axis) {
    return axis->centering == RAPEL_NODES && axis->boundary[0] != RAPEL_PERIODIC;
}

rapel_problem box_of(grid_size size, const rapel_axis axes[3], double lambda) {
    rapel_problem box = {.dims = size.dims, .lambda = lambda};
    for (int axis = 0; axis < size.dims; axis++) {
        box.axis[axis] = axes[axis];
        box.axis[axis].n = size.n[axis];
        box.axis[axis].hi = (double)(size.n[axis] - has_end_nodes(&axes[axis]));
        for (int side = 0; side < 2; side++)
            if (axes[axis].boundary[side] == RAPEL_ROBIN)
                box.axis[axis].robin[side] = (rapel_robin_weights){1, 1};
    }
    return box;
}

/* A Robin side holds u much as a Dirichlet one does. */
static bool holds(const rapel_axis *axis, int side) {
    return axis->boundary[side] == RAPEL_DIRICHLET || axis->boundary[side] == RAPEL_ROBIN;
}

static double angle_of_mode(const rapel_axis *axis, int64_t k) {
    const double walls = holds(axis, 0) + holds(axis, 1);
    return RAPEL_PI *
           (axis->boundary[0] == RAPEL_PERIODIC ? 2 * (double)k : (double)k + walls / 2) / axis->hi;
}

static double eigenvalue_of(double angle) {
    return pow(2 * sin(angle / 2), 2);
}

/* That of the lowest mode of the box that is not constant. */
static double smooth_angle(const rapel_problem *box, int axis) {
    bool is_held = false;
    int longest = 0;
    for (int other = 0; other < box->dims; other++) {
        is_held = is_held || holds(&box->axis[other], 0) || holds(&box->axis[other], 1);
        if (angle_of_mode(&box->axis[other], 1) < angle_of_mode(&box->axis[longest], 1))
            longest = other;
    }
    return angle_of_mode(&box->axis[axis], !is_held && axis == longest && box->axis[axis].n > 1);
}

static bool is_singular(const rapel_problem *box, int features) {
    bool is_held = box->lambda != 0 || (features & (WITH_FIXED_MASK | WITH_C)) != 0;
    for (int side = 0; side < 2 * box->dims; side++)
        is_held = is_held || holds(&box->axis[side / 2], side % 2);
    return !is_held;
}

/* The least distance of an eigenvalue from lambda. The singular mode does not count. */
static double find_gap(const rapel_problem *box) {
    rapel_problem modes = *box;
    int64_t count = 1;
    for (int axis = 0; axis < box->dims; count *= modes.axis[axis++].n)
        if (box->lambda <= 0) modes.axis[axis].n = rapel_min(box->axis[axis].n, 2);
    double gap = 4;
    for (int64_t mode = is_singular(box, 0), k[3]; mode < count; mode++) {
        double eigenvalue = 0;
        locate(&modes, mode, k);
        for (int axis = 0; axis < box->dims; axis++)
            eigenvalue += eigenvalue_of(angle_of_mode(&box->axis[axis], k[axis]));
        gap = fmin(gap, fabs(eigenvalue - box->lambda));
    }
    return gap;
}

static double on_lattice(double value) {
    return rint(value * 0x1p44) * 0x1p-44;
}

/* Between -1 and 1. */
static double noise_at(int64_t place, int stream) {
    uint64_t bits = ((uint64_t)place * 8 + (uint64_t)stream + 1) * 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 31) * 0xd6e8feb86659fd93U;
    return (double)(bits >> 40) * 0x1p-23 - 1;
}

static double position_along(const rapel_axis *axis, int64_t i) {
    return (double)i + (axis->centering == RAPEL_CELLS ? 0.5 : 0);
}

/* From the middle of the box, whose sides count as one. */
static double radius_at(const rapel_problem *box, const int64_t at[3]) {
    double squared = 0;
    for (int axis = 0; axis < box->dims; axis++)
        squared += pow(position_along(&box->axis[axis], at[axis]) / box->axis[axis].hi - 0.5, 2);
    return sqrt(squared);
}

static rapel_status describe_region(known_problem *known, int features) {
    rapel_problem *problem = &known->problem;
    if (features & (WITH_FIXED_MASK | WITH_SOLID_MASK | WITH_POCKET))
        RAPEL_TRY(allocate_values(known->points, 1, &known->mask));
    if (features & WITH_K) RAPEL_TRY(allocate_values(known->points, sizeof(double), &known->k));
    if (features & WITH_C) RAPEL_TRY(allocate_values(known->points, sizeof(double), &known->c));
    if (features & WITH_AXIS_K)
        RAPEL_TRY(allocate_values(problem->axis[0].n + 1, sizeof(double), &known->axis_k));
    problem->mask = known->mask;
    problem->mask_kind = features & WITH_FIXED_MASK ? RAPEL_FIXED : RAPEL_SOLID;
    problem->axis[0].k = known->axis_k;
    for (int64_t face = 0; known->axis_k && face <= problem->axis[0].n; face++)
        known->axis_k[face] = 1 + (double)(face % 5) / 4;
    for (int64_t point = 0, at[3]; point < known->points && (known->mask || known->k || known->c);
         point++) {
        locate(problem, point, at);
        const double radius = radius_at(problem, at);
        if (known->mask)
            known->mask[point] = radius > 0.3 || (features & WITH_POCKET && radius < 0.15);
        /* It is constant near the walls, so that its value on them is beyond doubt. */
        if (known->k) known->k[point] = 1 + rint(64 * fmin(radius, 0.4)) / 16;
        if (known->c) known->c[point] = -rint(64 * radius) / 256;
        if (known->c && features & WITH_STIFF_C && radius < 0.2) known->c[point] = -0x1p54;
    }
    return RAPEL_OK;
}

static bool is_open(const known_problem *known, int64_t point) {
    return !known->mask || known->mask[point];
}

static bool is_solid(const known_problem *known, int64_t point) {
    return !is_open(known, point) && known->problem.mask_kind == RAPEL_SOLID;
}

static bool is_on(const rapel_axis *axis, int side, int64_t i) {
    return i == side * (axis->n - 1);
}

/* Also the data, which is u on Dirichlet nodes, and noise elsewhere. */
static void choose_u(known_problem *known, int features, double noise, double *const modes[3]) {
    const rapel_problem *box = &known->problem;
    for (int64_t point = 0, at[3]; point < known->points; point++) {
        double smooth = 1;
        locate(box, point, at);
        for (int axis = 0; axis < box->dims; axis++) smooth *= modes[axis][at[axis]];
        double u = on_lattice(smooth + noise * noise_at(point, 6));
        if (is_solid(known, point) || (features & WITH_POCKET && radius_at(box, at) < 0.2)) u = 0;
        for (int side = 0; side < 2 * box->dims; side++) {
            const rapel_axis *axis = &box->axis[side / 2];
            double *data = known->data[side / 2][side % 2];
            if (!is_on(axis, side % 2, at[side / 2])) continue;
            const bool is_given =
                has_end_nodes(axis) && axis->boundary[side % 2] == RAPEL_DIRICHLET;
            if (is_given && !data) u = 0;
            if (data)
                data[place_on_side(box, side / 2, at)] =
                    is_given ? u : on_lattice(noise * noise_at(point, side));
        }
        known->u[point] = u;
    }
}

/* The ghost point's value less u. */
static double across_wall(const rapel_axis *axis, int side, double data, double u, double inner) {
    const rapel_boundary kind = axis->boundary[side];
    if (axis->centering == RAPEL_NODES)
        return inner - u + 2 * (kind == RAPEL_ROBIN ? data - u : data);
    return kind == RAPEL_NEUMANN ? data : (data - u) * (kind == RAPEL_DIRICHLET ? 2 : 1 / 1.5);
}

/* Returns the outward difference of u across one face of a point, and gives that face's k. */
static double look_across(const known_problem *known, int64_t point, const int64_t at[3], int axis,
                          int side, double *k) {
    const rapel_axis *along = &known->problem.axis[axis];
    const double *u = known->u;
    int64_t step = side == 0 ? -1 : 1;
    for (int faster = 0; faster < axis; faster++) step *= known->problem.axis[faster].n;
    *k = along->k ? along->k[at[axis] + side] : known->k ? known->k[point] : 1;
    if (is_solid(known, point)) *k = 0;
    const bool at_end = is_on(along, side, at[axis]);
    if (at_end && along->boundary[side] != RAPEL_PERIODIC) {
        const double *data = known->data[axis][side];
        return across_wall(along, side, data ? data[place_on_side(&known->problem, axis, at)] : 0,
                           u[point], along->n > 1 ? u[point - step] : 0);
    }
    const int64_t other = point + (at_end ? (1 - along->n) * step : step);
    if (known->k && is_open(known, other)) *k = 2 * *k * known->k[other] / (*k + known->k[other]);
    if (is_solid(known, other)) *k = 0;
    return u[other] - u[point];
}

static double flux_into(const known_problem *known, int64_t point, const int64_t at[3], int axis,
                        int side) {
    double k = 0;
    const double difference = look_across(known, point, at, axis, side, &k);
    return k * difference;
}

static rapel_status describe_faces(known_problem *known, int features) {
    const rapel_problem *box = &known->problem;
    for (int axis = 0; axis < box->dims; axis++) {
        if (features & WITH_FACES)
            RAPEL_TRY(
                allocate_values(face_count(known, axis), sizeof(double), &known->k_faces[axis]));
        if (features & WITH_VELOCITY)
            RAPEL_TRY(
                allocate_values(face_count(known, axis), sizeof(double), &known->velocity[axis]));
        rapel_problem faces = *box;
        faces.axis[axis].n = faces_along(&box->axis[axis]);
        for (int64_t face = 0, at[3]; face < face_count(known, axis); face++) {
            double k = 0;
            locate(&faces, face, at);
            const int side = at[axis] == box->axis[axis].n;
            at[axis] -= side;
            const int64_t point = at[0] + box->axis[0].n * (at[1] + box->axis[1].n * at[2]);
            const double outward = look_across(known, point, at, axis, side, &k);
            if (known->k_faces[axis]) known->k_faces[axis][face] = k;
            if (known->velocity[axis]) known->velocity[axis][face] = (2 * side - 1) * k * outward;
        }
    }
    if (!(features & WITH_FACES)) return RAPEL_OK;
    free(known->k);
    known->k = NULL;
    known->problem.mask = NULL;
    return RAPEL_OK;
}

static void apply_scheme(known_problem *known, bool singular) {
    const rapel_problem *box = &known->problem;
    long double total = 0;
    long double volume = 0;
    for (int64_t point = 0, at[3]; point < known->points; point++) {
        double fluxes = 0;
        double cell = is_open(known, point);
        locate(box, point, at);
        for (int side = 0; side < 2 * box->dims; side++) {
            const rapel_axis *axis = &box->axis[side / 2];
            fluxes += flux_into(known, point, at, side / 2, side % 2);
            if (has_end_nodes(axis) && is_on(axis, side % 2, at[side / 2])) cell /= 2;
        }
        const double u = known->u[point];
        const double reaction = (box->lambda + (known->c ? known->c[point] : 0)) * u;
        known->f[point] = is_open(known, point) ? fluxes + reaction + known->offset : u;
        total += cell * u;
        volume += cell;
    }
    for (int64_t point = 0; point < known->points && singular; point++)
        if (is_open(known, point)) known->u[point] -= (double)(total / volume);
}

rapel_status manufacture(const rapel_problem *box, int features, known_problem *known) {
    double *modes[3] = {NULL};
    double smooth_eigenvalue = 0;
    RAPEL_TRY(allocate_known(box, features & WITH_DATA, known));
    RAPEL_TRY(describe_region(known, features));
    RAPEL_TRY(allocate_values(box->axis[0].n + box->axis[1].n + box->axis[2].n, sizeof(double),
                              &modes[0]));
    for (int number = 0; number < box->dims; number++) {
        const rapel_axis *axis = &box->axis[number];
        if (number > 0) modes[number] = modes[number - 1] + axis[-1].n;
        const double angle = smooth_angle(box, number);
        for (int64_t i = 0; i < axis->n; i++)
            modes[number][i] = (holds(axis, 0) ? sin : cos)(angle * position_along(axis, i));
        smooth_eigenvalue += eigenvalue_of(angle);
    }
    /* Of N rounding errors, each mode gets one over the root of N. */
    const double spread = sqrt((double)known->points);
    const double gap = find_gap(box);
    known->condition = 4 * box->dims / gap;
    known->amplification = 1 + (fmax(box->lambda, 0) + smooth_eigenvalue / spread) / gap;
    const double noise = fmin(0.125, 2 * spread / known->condition);
    const bool singular = is_singular(box, features);
    known->offset = singular && !(features & WITH_VELOCITY) ? noise : 0;
    choose_u(known, features, noise, modes);
    free(modes[0]);
    apply_scheme(known, singular);
    return features & (WITH_FACES | WITH_VELOCITY) ? describe_faces(known, features) : RAPEL_OK;
}
