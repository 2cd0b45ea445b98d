/* Problems and their data, packed and in double. */
#pragma once

#include "support/testing.h"

enum { SIDE_PAIRS = 5, AXIS_KINDS = 10 };

/* kind % 5: DD, DN, ND, NN, periodic. kind / 5: cells, nodes. */
enum { DD, DN, ND, NN, PP, NODES_DD, NODES_DN, NODES_ND, NODES_NN, NODES_PP };

/* Raises n to the two points that bounded nodes need. */
rapel_axis axis_of(int kind, int64_t n, double length);

/* Bounded nodes have one point more than intervals. */
int64_t points_for(int kind, int64_t intervals);

/* At a spacing of one. */
rapel_axis with_intervals(int kind, int64_t intervals);

int64_t axis_points(const rapel_problem *problem, int axis);
int64_t problem_points(const rapel_problem *problem);
int64_t face_count(const rapel_problem *problem, int axis);
int64_t side_points(const rapel_problem *problem, int axis);
/* With the sizes of a field on the faces across this axis. */
rapel_problem faces_of(const rapel_problem *problem, int axis);
double axis_spacing(const rapel_axis *axis);
bool is_singular(const rapel_problem *problem);

typedef struct {
    rapel_problem problem;
    int64_t batch;
    double *f;
    double *boundary[3][2]; /* NULL: none */
    /* In place of the problem's. These, its mask and its level set belong to the fields. */
    double *k, *c, *k_faces[3];
} fields;

typedef struct {
    double *u, *offset;
} solution;

fields random_fields(const rapel_problem *problem, int64_t batch, bool with_data, uint64_t seed);
solution new_solution(const fields *input);
void free_fields(fields *input);
void free_solution(solution *output);

/* For messages. The text lasts until the next call. */
const char *describe(const rapel_problem *problem);
