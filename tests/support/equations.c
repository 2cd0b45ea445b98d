#include "support/equations.h"

#include "support/general_axes.h"

typedef enum { FLAT, CYLINDER_RADIUS, BALL_RADIUS, COLATITUDE } shape;

static shape shape_of(rapel_geometry geometry, int axis) {
    if (geometry == RAPEL_SPHERICAL && axis < 2) return axis == 0 ? BALL_RADIUS : COLATITUDE;
    if (geometry == RAPEL_CARTESIAN || axis > 0) return FLAT;
    return geometry == RAPEL_SPHERE ? COLATITUDE : CYLINDER_RADIUS;
}

static bool is_angle(rapel_geometry geometry, int axis) {
    return axis > 0 && (geometry == RAPEL_SPHERICAL || geometry == RAPEL_SPHERE ||
                        (geometry == RAPEL_CYLINDRICAL && axis == 1));
}

static wide area_at(shape kind, wide x) {
    return kind == FLAT ? 1 : kind == COLATITUDE ? sinl(x) : kind == BALL_RADIUS ? x * x : x;
}

static wide volume_between(shape kind, wide lo, wide hi) {
    if (kind == COLATITUDE) return cosl(lo) - cosl(hi);
    if (kind == BALL_RADIUS) return (hi * hi * hi - lo * lo * lo) / 3;
    return kind == FLAT ? hi - lo : (hi * hi - lo * lo) / 2;
}

/* What multiplies the outward gradient on one face of cell i. */
static wide face_weight(const rapel_axis *axis, shape kind, int64_t i, int side) {
    const wide lo = face_at(axis, i);
    const wide hi = face_at(axis, i + 1);
    const int64_t face = axis->boundary[0] == RAPEL_PERIODIC ? (i + side) % axis->n : i + side;
    const wide flux = (axis->a ? axis->a[i] : 1) * (wide)(axis->k ? axis->k[face] : 1) *
                      area_at(kind, side ? hi : lo) / volume_between(kind, lo, hi);
    /* The first derivative is the two faces' gradients, interpolated to the point. */
    const wide nearness = (side ? point_at(axis, i) - lo : point_at(axis, i) - hi) / (hi - lo);
    return flux + (axis->b ? axis->b[i] * nearness : 0);
}

/* The volume, or with a and b the weight in which the axis conserves u. */
static wide weight_of(const rapel_axis *axis, shape kind, int64_t i) {
    if (!axis->b)
        return volume_between(kind, face_at(axis, i), face_at(axis, i + 1)) /
               (axis->a ? axis->a[i] : 1);
    wide weight = 1;
    for (int64_t j = 0; j < i; j++)
        weight *= face_weight(axis, kind, j, 1) / face_weight(axis, kind, j + 1, 0);
    return weight;
}

/* Across an angle, a face's area and a step's length depend on the axes before it. */
typedef struct {
    wide area, length;
} metric;

static void add_wall(equation *row, const rapel_axis *axis, int which, int side, wide weight,
                     wide gap) {
    const rapel_boundary kind = axis->boundary[side];
    if (kind == RAPEL_POLE || (kind == RAPEL_DIRICHLET && axis->centering == RAPEL_NODES)) return;
    const rapel_robin_weights mix =
        kind == RAPEL_ROBIN ? axis->robin[side]
                            : (rapel_robin_weights){kind == RAPEL_DIRICHLET, kind == RAPEL_NEUMANN};
    row->data_weight[which][side] = -weight / (mix.alpha * gap + mix.beta);
    row->value[0] += mix.alpha * row->data_weight[which][side];
}

static void add_axis(equation *row, const rapel_problem *problem, int which, int64_t i,
                     int64_t stride, metric scale) {
    const rapel_axis *axis = &problem->axis[which];
    const shape kind = shape_of(problem->geometry, which);
    row->volume *= weight_of(axis, kind, i);
    row->value[0] += axis->c ? axis->c[i] : 0;
    row->reaction += axis->c ? axis->c[i] : 0;
    if (scale.length == 0) {
        row->owner -= i * stride;
        for (int side = 0; side < 2; side++)
            if (axis->boundary[side] == RAPEL_NEUMANN && i == side * (axis->n - 1))
                add_wall(row, axis, which, side, scale.area * face_weight(axis, kind, i, side), 0);
        return;
    }
    for (int side = 0; side < 2; side++) {
        const int64_t next = i + (side == 0 ? -1 : 1);
        const bool inside = axis->boundary[0] == RAPEL_PERIODIC || (next >= 0 && next < axis->n);
        const wide weight = scale.area * face_weight(axis, kind, i, side);
        const wide beyond = inside ? point_at(axis, next) : face_at(axis, i + side);
        const wide gap = scale.length * fabsl(beyond - point_at(axis, i));
        if (!inside) {
            add_wall(row, axis, which, side, weight, gap);
            continue;
        }
        row->column[row->count] = row->column[0] + ((next + axis->n) % axis->n - i) * stride;
        row->value[row->count++] = weight / gap;
    }
}

static bool is_pole_node(const rapel_axis *axis, int64_t i) {
    return axis->centering == RAPEL_NODES &&
           ((axis->boundary[0] == RAPEL_POLE && i == 0) ||
            (axis->boundary[1] == RAPEL_POLE && i == axis->n - 1));
}

static metric beyond_axis(metric scale, const rapel_axis *axis, shape kind, int64_t i) {
    const wide lo = face_at(axis, i);
    const wide hi = face_at(axis, i + 1);
    const wide x = point_at(axis, i);
    scale.area *= volume_between(kind == BALL_RADIUS ? CYLINDER_RADIUS : FLAT, lo, hi) /
                  volume_between(kind, lo, hi);
    scale.length *= kind == COLATITUDE ? sinl(x) : x;
    if (is_pole_node(axis, i)) scale.length = 0;
    return scale;
}

static bool has_dirichlet_side(const rapel_axis *axis) {
    return axis->boundary[0] == RAPEL_DIRICHLET || axis->boundary[1] == RAPEL_DIRICHLET;
}

/* The share of the upper wall in the value of a pole that lies on this angle's Dirichlet walls. */
static wide upper_share(const rapel_axis *axis, int64_t i) {
    if (axis->boundary[0] != axis->boundary[1]) return axis->boundary[1] == RAPEL_DIRICHLET;
    return (point_at(axis, i) - face_at(axis, 0)) / (face_at(axis, axis->n) - face_at(axis, 0));
}

equation equation_at(const rapel_problem *problem, int64_t point) {
    equation row = {.count = 1,
                    .column = {point},
                    .value = {problem->lambda},
                    .reaction = problem->lambda,
                    .f_weight = 1,
                    .volume = 1,
                    .owner = point,
                    .source = point};
    const metric straight = {1, 1};
    metric curved = straight;
    int wall = -1; /* the axis whose data fixes the point. A pole ranks as a wall of its own axis */
    int wall_node = -1;
    int pole = -1;
    wide upper = 0;
    int64_t stride = 1;
    for (int axis = 0; axis < problem->dims; stride *= problem->axis[axis++].n) {
        const rapel_axis *line = &problem->axis[axis];
        const shape kind = shape_of(problem->geometry, axis);
        const int64_t i = point / stride % line->n;
        add_axis(&row, problem, axis, i, stride,
                 is_angle(problem->geometry, axis) ? curved : straight);
        if (pole >= 0 && wall_node <= pole && is_angle(problem->geometry, axis) &&
            has_dirichlet_side(line)) {
            wall = axis;
            upper = upper_share(line, i);
        }
        if (kind != FLAT) curved = beyond_axis(curved, line, kind, i);
        if (is_pole_node(line, i)) pole = axis;
        for (int side = 0; side < 2; side++)
            if (line->centering == RAPEL_NODES && line->boundary[side] == RAPEL_DIRICHLET &&
                i == side * (line->n - 1)) {
                wall = wall_node = axis;
                upper = side;
            }
    }
    if (wall < 0) return row;
    /* Scaled like its neighbours, so that the norms mean something. */
    const wide scale = row.value[1];
    row = (equation){.count = 1,
                     .column = {point},
                     .value = {scale},
                     .fixed = true,
                     .volume = 1,
                     .owner = point};
    row.data_weight[wall][0] = (1 - upper) * scale;
    row.data_weight[wall][1] = upper * scale;
    return row;
}

wide right_side_at(const fields *input, const equation *row, int64_t member) {
    const rapel_problem *problem = &input->problem;
    const int64_t point = row->column[0];
    wide sum = row->f_weight == 0
                   ? 0
                   : row->f_weight * input->f[member * problem_points(problem) + row->source];
    for (int64_t axis = 0, stride = 1; axis < problem->dims; stride *= problem->axis[axis++].n) {
        const int64_t on_side = point % stride + point / (stride * problem->axis[axis].n) * stride;
        for (int side = 0; side < 2; side++)
            if (input->boundary[axis][side])
                sum +=
                    row->data_weight[axis][side] *
                    input->boundary[axis][side][member * side_points(problem, (int)axis) + on_side];
    }
    return sum;
}
