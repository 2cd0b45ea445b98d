#include "mpi/ranks.h"

int rank, ranks;

int main(int count, char **words) {
    int provided = 0;
    rapel_plan *plan = NULL;
    require_error(rapel_mpi_plan_create(&plan, MPI_COMM_WORLD, NULL, NULL, NULL), RAPEL_ERROR_MPI,
                  "not running");
    MPI_Init_thread(&count, &words, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    choose_variant(count - 1, words + 1);
    /* It must not catch a message of the library's. */
    MPI_Request waiting = MPI_REQUEST_NULL;
    int message = -1;
    MPI_Irecv(&message, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting);
    run_equal_to_serial();
    run_traffic();
    run_mistakes();
    MPI_Send(&rank, 1, MPI_INT, rank, 0, MPI_COMM_WORLD);
    MPI_Wait(&waiting, MPI_STATUS_IGNORE);
    require(message == rank, "a stray message");
    MPI_Finalize();
    return 0;
}
