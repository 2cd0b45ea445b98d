/* Keeps the ranks of one mind, so that none goes on alone and waits for the others. */
#include "mpi/state.h"

#include <stdio.h>
#include <string.h>

rapel_status rapel_mpi_checked(int result, const char *call) {
    if (result == MPI_SUCCESS) return RAPEL_OK;
    char text[MPI_MAX_ERROR_STRING] = "";
    int length = 0;
    MPI_Error_string(result, text, &length);
    return RAPEL_FAIL(RAPEL_ERROR_MPI, "communicator: %s failed: %s", call, text);
}

rapel_status rapel_agree(MPI_Comm ranks, rapel_status status) {
    int rank = 0;
    RAPEL_MPI_TRY(MPI_Comm_rank, ranks, &rank);
    int first = status == RAPEL_OK ? INT32_MAX : rank;
    RAPEL_MPI_TRY(MPI_Allreduce, MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, ranks);
    if (first == INT32_MAX) return RAPEL_OK;
    char report[RAPEL_MESSAGE_SIZE] = {(char)status};
    (void)snprintf(report + 1, sizeof report - 1, "%s", rapel_last_error());
    RAPEL_MPI_TRY(MPI_Bcast, report, sizeof report, MPI_CHAR, first, ranks);
    return RAPEL_FAIL((rapel_status)report[0], "%s (on rank %d)", report + 1, first);
}

/* Fowler, Noll and Vo's hash. */
static uint64_t digest(uint64_t hash, const void *data, int64_t bytes) {
    for (int64_t i = 0; i < bytes; i++)
        // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): a double's bytes
        hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001b3U;
    return hash;
}

static uint64_t digest_of_axis(const rapel_grid_axis *axis) {
    const double facts[] = {(double)axis->line.n,       axis->line.end[0],
                            axis->line.end[1],          axis->spacing,
                            axis->data_weight[0] + 0.0, axis->data_weight[1] + 0.0};
    return digest(digest(1, facts, sizeof facts), axis->rows,
                  axis->rows ? axis->line.n * (int64_t)sizeof *axis->rows : 0);
}

rapel_status rapel_require_alike(MPI_Comm ranks, const rapel_grid *grid,
                                 const rapel_options *options) {
    const double lambda = grid->lambda + 0.0; /* which has one zero */
    const struct {
        const char *name;
        uint64_t value;
    } facts[] = {{"dims", (uint64_t)grid->dims},
                 {"geometry", grid->geometry},
                 {"axis[0]", digest_of_axis(&grid->axis[0])},
                 {"axis[1]", digest_of_axis(&grid->axis[1])},
                 {"axis[2]", digest_of_axis(&grid->axis[2])},
                 {"lambda", digest(1, &lambda, sizeof lambda)},
                 {"precision", options->precision},
                 {"memory", options->memory},
                 {"batch", (uint64_t)grid->batch}};
    enum { COUNT = sizeof facts / sizeof *facts };
    /* A bit that is set in some value and in some complement differs. */
    uint64_t bits[2 * COUNT];
    for (int i = 0; i < COUNT; i++) {
        bits[2 * i] = facts[i].value;
        bits[2 * i + 1] = ~facts[i].value;
    }
    RAPEL_MPI_TRY(MPI_Allreduce, MPI_IN_PLACE, bits, 2 * COUNT, MPI_UINT64_T, MPI_BOR, ranks);
    for (int i = 0; i < COUNT; i++)
        if (bits[2 * i] & bits[2 * i + 1])
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: differs between the ranks", facts[i].name);
    return RAPEL_OK;
}
