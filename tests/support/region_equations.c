/* The equations with a mask, k and c, as docs/regions.md states them. */
#include "support/equations.h"

static bool is_masked(const fields *input, int64_t point) {
    return input->problem.mask && !input->problem.mask[point];
}

static wide k_at(const fields *input, int64_t point) {
    return input->k ? input->k[point] : 1;
}

static wide k_on_wall(const fields *input, int64_t point, int axis, int side) {
    const rapel_problem *problem = &input->problem;
    int64_t inward = side == 0 ? 1 : -1;
    for (int lower = 0; lower < axis; lower++) inward *= problem->axis[lower].n;
    if (problem->axis[axis].centering == RAPEL_NODES || problem->axis[axis].n < 3 ||
        is_masked(input, point + inward) || is_masked(input, point + 2 * inward))
        return k_at(input, point);
    const wide near = logl(k_at(input, point) / k_at(input, point + inward));
    const wide far = logl(k_at(input, point + inward) / k_at(input, point + 2 * inward));
    const wide slope = near * far <= 0 ? 0 : fabsl(near) < fabsl(far) ? near : far;
    return k_at(input, point) * expl(slope / 2);
}

static void weigh_walls(const fields *input, equation *row) {
    row->value[0] = row->reaction;
    for (int side = 0; side < 2 * input->problem.dims; side++) {
        const rapel_axis *axis = &input->problem.axis[side / 2];
        wide *weight = &row->data_weight[side / 2][side % 2];
        if (*weight == 0) continue;
        const rapel_boundary kind = axis->boundary[side % 2];
        const wide alpha =
            kind == RAPEL_ROBIN ? axis->robin[side % 2].alpha : kind == RAPEL_DIRICHLET;
        const wide k = k_on_wall(input, row->column[0], side / 2, side % 2);
        *weight *= k;
        row->value[0] += alpha * *weight;
    }
}

/* The first masked point at the same place, or -1. */
static int64_t first_masked_entry(const fields *input, const equation *row) {
    const rapel_problem *problem = &input->problem;
    if (is_masked(input, row->column[0])) return row->column[0];
    if (!problem->mask || problem->geometry == RAPEL_CARTESIAN || row->fixed) return -1;
    for (int64_t point = 0; point < problem_points(problem); point++)
        if (is_masked(input, point) && equation_at(problem, point).owner == row->owner)
            return point;
    return -1;
}

static bool are_adjacent(const rapel_problem *problem, int64_t one, int64_t other) {
    int64_t distance = 0;
    for (const rapel_axis *axis = problem->axis; axis < problem->axis + problem->dims; axis++) {
        const int64_t apart = llabs(one % axis->n - other % axis->n);
        distance +=
            axis->boundary[0] == RAPEL_PERIODIC && 2 * apart > axis->n ? axis->n - apart : apart;
        one /= axis->n;
        other /= axis->n;
    }
    return distance == 1;
}

/* Of the open points at the same place that can be reached without crossing a solid one. */
static int64_t first_connected_entry(const fields *input, const equation *row) {
    const int64_t points = problem_points(&input->problem);
    int64_t *found = new_array(points, sizeof(int64_t));
    bool *waits = new_array(points, sizeof(bool));
    int64_t first = found[0] = row->column[0];
    for (int64_t point = 0; point < points; point++)
        waits[point] = point != first && !is_masked(input, point) &&
                       equation_at(&input->problem, point).owner == row->owner;
    for (int64_t next = 0, count = 1; next < count; next++)
        for (int64_t point = 0; point < points; point++) {
            if (!waits[point] || !are_adjacent(&input->problem, point, found[next])) continue;
            waits[found[count++] = point] = false;
            if (point < first) first = point;
        }
    free(found);
    free(waits);
    return first;
}

static bool may_be_on_pole(const rapel_problem *problem, int64_t point) {
    bool found = false;
    for (const rapel_axis *axis = problem->axis; axis < problem->axis + problem->dims; axis++) {
        found = found || (axis->boundary[0] == RAPEL_POLE && point % axis->n == 0) ||
                (axis->boundary[1] == RAPEL_POLE && point % axis->n == axis->n - 1);
        point /= axis->n;
    }
    return found;
}

static bool is_fixed_or_solid(const fields *input, int64_t point) {
    if (input->problem.mask_kind == RAPEL_SOLID || !may_be_on_pole(&input->problem, point))
        return is_masked(input, point);
    const equation row = equation_at(&input->problem, point);
    return first_masked_entry(input, &row) >= 0;
}

equation region_equation_at(const fields *input, int64_t point) {
    const rapel_problem *problem = &input->problem;
    const bool solid = problem->mask_kind == RAPEL_SOLID;
    equation row = equation_at(problem, point);
    if (is_fixed_or_solid(input, point)) {
        const wide scale = powl(axis_spacing(&problem->axis[0]), -2);
        return (equation){1,
                          {point},
                          {scale},
                          .fixed = true,
                          .f_weight = solid ? 0 : scale,
                          .volume = 1,
                          .owner = point,
                          .source = first_masked_entry(input, &row)};
    }
    if (may_be_on_pole(problem, point) && first_masked_entry(input, &row) >= 0)
        row.owner = first_connected_entry(input, &row);
    if (row.fixed) return row;
    if (input->k) weigh_walls(input, &row);
    if (input->c) row.value[0] += input->c[point];
    for (int entry = 1; entry < row.count; entry++) {
        const int64_t other = row.column[entry];
        if (is_fixed_or_solid(input, other))
            row.value[entry] *= solid ? 0 : k_at(input, point);
        else
            row.value[entry] *= 2 / (1 / k_at(input, point) + 1 / k_at(input, other));
    }
    return row;
}
