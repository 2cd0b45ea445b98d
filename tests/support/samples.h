/* A small plan of every kind, with arrays to solve on. */
#pragma once

#include "support/fields.h"

enum { SAMPLE_KINDS = 27, SAMPLE_VALUES = 16384 };

typedef struct {
    rapel_problem problem;
    rapel_options options;
    const rapel_block_system *blocks; /* in place of the problem, or NULL */
} sample_kind;

/* In double and in host memory. No array of one holds more than SAMPLE_VALUES. */
sample_kind sample_of_kind(int which, rapel_backend backend);
rapel_status plan_sample(rapel_plan **plan, const sample_kind *sample);
const double *sample_right_side(void);
