/* What planning a stage for the CPU needs. */
#pragma once

#include "backend/runtime/team.h"
#include "base/arena.h"
#include "stages/steering.h"

typedef struct {
    const struct rapel_kernels *kernels;
    rapel_precision precision;
    int team_size;
    int64_t points;  /* of the whole batch */
    int64_t members; /* that a thread could solve side by side */
    rapel_modes_by modes;
    rapel_arena *arena, *scratch;
} rapel_cpu_compiler;

/* Copies a table into the plan, in its precision. */
rapel_status rapel_cpu_keep_rounded(const rapel_cpu_compiler *compiler, const double *values,
                                    int64_t count, const void **kept);
