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
    for (int side = 0; side < 2 * input->problem.dims; side++) {
        const rapel_axis *axis = &input->problem.axis[side / 2];
        wide *weight = &row->data_weight[side / 2][side % 2];
        if (*weight == 0) continue;
        const rapel_boundary kind = axis->boundary[side % 2];
        const wide alpha =
            kind == RAPEL_ROBIN ? axis->robin[side % 2].alpha : kind == RAPEL_DIRICHLET;
        const wide k = k_on_wall(input, row->column[0], side / 2, side % 2);
        row->value[0] += alpha * *weight * (k - 1);
        *weight *= k;
    }
}

equation region_equation_at(const fields *input, int64_t point) {
    const rapel_problem *problem = &input->problem;
    const bool solid = problem->mask_kind == RAPEL_SOLID;
    equation row = equation_at(problem, point);
    if (is_masked(input, point)) {
        const wide scale = powl(axis_spacing(&problem->axis[0]), -2);
        return (equation){
            1,           {point},       {scale}, .fixed = true, .f_weight = solid ? 0 : scale,
            .volume = 1, .owner = point};
    }
    if (row.fixed) return row;
    if (input->k) weigh_walls(input, &row);
    if (input->c) row.value[0] += input->c[point];
    for (int entry = 1; entry < row.count; entry++) {
        const int64_t other = row.column[entry];
        if (is_masked(input, other))
            row.value[entry] *= solid ? 0 : k_at(input, point);
        else
            row.value[entry] *= 2 / (1 / k_at(input, point) + 1 / k_at(input, other));
    }
    return row;
}
