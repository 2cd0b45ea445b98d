/* The threads that work on one batch member. The work is divided while planning, and its parts are
 * dealt to however many threads OpenMP grants, so the results do not depend on that number. */
#pragma once

#include "base/numbers.h"

typedef struct {
    int rank, size;
    char *shared;                          /* workspace of the whole team */
    char *own;                             /* workspace of this thread */
    const struct rapel_layer_work *around; /* NULL, or what surrounds the member's layers */
} rapel_team;

typedef struct {
    int64_t begin, end;
} rapel_range;

/* A lone thread must not reach the barrier: it could belong to the caller's parallel region. */
static inline void rapel_team_wait(const rapel_team *team) {
#ifdef _OPENMP
    if (team->size > 1) {
#pragma omp barrier
    }
#else
    (void)team;
#endif
}

static inline rapel_range rapel_part_of(int64_t count, int64_t part, int64_t parts) {
    return (rapel_range){count * part / parts, count * (part + 1) / parts};
}

static inline rapel_range rapel_team_share(const rapel_team *team, int64_t count) {
    return rapel_part_of(count, team->rank, team->size);
}

/* Bytes of workspace that a stage needs. */
typedef struct {
    int64_t shared, own;
} rapel_workspace_size;

/* Returns the offset of `bytes` more in a workspace. */
static inline int64_t rapel_workspace_take(int64_t *size, int64_t bytes) {
    const int64_t cache_line = 64;
    const int64_t offset = *size;
    *size =
        rapel_size_plus(*size, rapel_size_plus(bytes, cache_line - 1) / cache_line * cache_line);
    return offset;
}

/* Moves the shared part into each thread's own, for threads that work alone. Returns its offset. */
static inline int64_t rapel_workspace_make_own(rapel_workspace_size *size) {
    const int64_t offset = rapel_workspace_take(&size->own, size->shared);
    size->shared = 0;
    return offset;
}
