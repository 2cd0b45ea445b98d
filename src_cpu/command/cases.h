/* What rapel check runs. */
#pragma once

#include "command/job.h"

typedef enum {
    BOUNDARIES,
    METHODS,
    ENGINES,
    LAYOUTS,
    STREAMS,
    SCHEMES,
    REGIONS,
    OPERATORS,
    PROJECTIONS,
    RANKS,
    GROUP_COUNT
} case_group;

/* These continue the features of known.h. */
enum {
    WITH_GHOSTS = 1 << 12,
    IN_PLACE = 1 << 13,
    CAPTURED = 1 << 14,
    FROM_HOST = 1 << 15,
    NEEDS_LAPACK = 1 << 16
};

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): in the order in which cases are read
typedef struct {
    case_group group;
    /* Two letters for each axis: Dirichlet, Neumann, periodic or Robin. Small ones mean nodes. */
    char sides[9];
    int64_t n[3];
    double lambda;
    int features;
    rapel_options options;
    formula formula; /* in place of the sides and sizes */
} check_case;

enum { MOST_CASES = 400 };

typedef struct {
    int count;
    check_case cases[MOST_CASES];
} case_list;

/* Those that this back end can run. Without a real processor behind it, the largest are smaller. */
void list_cases(const machine *here, rapel_backend backend, case_list *list);

/* The passes that only MPI plans use, which the command cannot make. */
rapel_status check_rank_kernels(const machine *here, const rapel_options *options, double *error);
