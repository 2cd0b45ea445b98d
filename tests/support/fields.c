#include "support/fields.h"

#include <stdio.h>

rapel_axis axis_of(int kind, int64_t n, double length) {
    static const rapel_boundary sides[SIDE_PAIRS][2] = {{RAPEL_DIRICHLET, RAPEL_DIRICHLET},
                                                        {RAPEL_DIRICHLET, RAPEL_NEUMANN},
                                                        {RAPEL_NEUMANN, RAPEL_DIRICHLET},
                                                        {RAPEL_NEUMANN, RAPEL_NEUMANN},
                                                        {RAPEL_PERIODIC, RAPEL_PERIODIC}};
    const bool nodes = kind >= NODES_DD;
    return (rapel_axis){.n = nodes && kind != NODES_PP && n < 2 ? 2 : n,
                        .hi = length,
                        .centering = nodes ? RAPEL_NODES : RAPEL_CELLS,
                        .boundary = {sides[kind % SIDE_PAIRS][0], sides[kind % SIDE_PAIRS][1]}};
}

int64_t points_for(int kind, int64_t intervals) {
    return intervals + (kind >= NODES_DD && kind != NODES_PP);
}

rapel_axis with_intervals(int kind, int64_t intervals) {
    return axis_of(kind, points_for(kind, intervals), (double)intervals);
}

int64_t axis_points(const rapel_problem *problem, int axis) {
    return axis < problem->dims ? problem->axis[axis].n : 1;
}

int64_t problem_points(const rapel_problem *problem) {
    return axis_points(problem, 0) * axis_points(problem, 1) * axis_points(problem, 2);
}

rapel_problem faces_of(const rapel_problem *problem, int axis) {
    rapel_problem faces = *problem;
    faces.axis[axis].n += faces.axis[axis].boundary[0] != RAPEL_PERIODIC;
    return faces;
}

int64_t face_count(const rapel_problem *problem, int axis) {
    const rapel_problem faces = faces_of(problem, axis);
    return problem_points(&faces);
}

int64_t side_points(const rapel_problem *problem, int axis) {
    return problem_points(problem) / axis_points(problem, axis);
}

double axis_spacing(const rapel_axis *axis) {
    const bool both_ends = axis->centering == RAPEL_NODES && axis->boundary[0] != RAPEL_PERIODIC;
    return (axis->hi - axis->lo) / (double)(axis->n - both_ends);
}

bool is_singular(const rapel_problem *problem) {
    for (int axis = 0; axis < problem->dims; axis++)
        for (int side = 0; side < 2; side++) {
            const rapel_axis *line = &problem->axis[axis];
            const rapel_boundary kind = line->boundary[side];
            if (kind == RAPEL_DIRICHLET || kind == RAPEL_FREE || line->c ||
                (kind == RAPEL_ROBIN && line->robin[side].alpha != 0))
                return false;
        }
    return problem->lambda == 0;
}

static double *random_array(int64_t count, uint64_t *seed) {
    double *values = new_doubles(count);
    for (int64_t i = 0; i < count; i++) values[i] = random_value(seed);
    return values;
}

static bool takes_data(rapel_boundary kind) {
    return kind == RAPEL_DIRICHLET || kind == RAPEL_NEUMANN || kind == RAPEL_ROBIN;
}

fields random_fields(const rapel_problem *problem, int64_t batch, bool with_data, uint64_t seed) {
    fields input = {.problem = *problem, .batch = batch};
    input.f = random_array(batch * problem_points(problem), &seed);
    for (int axis = 0; axis < problem->dims && with_data; axis++)
        for (int side = 0; side < 2; side++)
            if (takes_data(problem->axis[axis].boundary[side]))
                input.boundary[axis][side] =
                    random_array(batch * side_points(problem, axis), &seed);
    return input;
}

solution new_solution(const fields *input) {
    return (solution){new_doubles(input->batch * problem_points(&input->problem)),
                      new_doubles(input->batch)};
}

void free_fields(fields *input) {
    free(input->f);
    free(input->k);
    free((void *)input->problem.level_set);
    for (int axis = 0; axis < 3; axis++) free(input->k_faces[axis]);
    free(input->c);
    free((void *)input->problem.mask);
    for (int data = 0; data < 6; data++) free(input->boundary[data / 2][data % 2]);
}

void free_solution(solution *output) {
    free(output->u);
    free(output->offset);
}

const char *describe(const rapel_problem *problem) {
    static const char letters[] = "DNPROF";
    static _Thread_local char text[512];
    int used = snprintf(text, sizeof text, "geometry %d, order %d, lambda %g", problem->geometry,
                        problem->order, problem->lambda);
    for (int i = 0; i < problem->dims; i++) {
        const rapel_axis *axis = &problem->axis[i];
        used += snprintf(text + used, sizeof text - (size_t)used, ", %lld %s %c%c over %g%s%s",
                         (long long)axis->n, axis->centering == RAPEL_NODES ? "nodes" : "cells",
                         letters[axis->boundary[0]], letters[axis->boundary[1]],
                         axis->hi - axis->lo, axis->coordinates ? " stretched" : "",
                         axis->a   ? " with a"
                         : axis->k ? " with k"
                                   : "");
    }
    return text;
}
