/* What the ranks send, seen through MPI's profiling interface. */
#include "mpi/ranks.h"
#include "support/device.h"

traffic sent;
bool takes_device_memory;

static int world_rank(MPI_Comm communicator, int number) {
    MPI_Group groups[2];
    MPI_Comm_group(communicator, &groups[0]);
    MPI_Comm_group(MPI_COMM_WORLD, &groups[1]);
    MPI_Group_translate_ranks(groups[0], 1, &(int){number}, groups[1], &number);
    for (int i = 0; i < 2; i++) MPI_Group_free(&groups[i]);
    return number;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int MPI_Alltoallv(const void *from, const int from_counts[], const int from_starts[],
                  MPI_Datatype type, void *to, const int to_counts[], const int to_starts[],
                  MPI_Datatype to_type, MPI_Comm communicator) {
    int count = 0;
    int size = 0;
    MPI_Comm_size(communicator, &count);
    MPI_Type_size(type, &size);
    for (int i = 0; i < count; i++) {
        const int other = world_rank(communicator, i);
        sent.bytes += other == rank ? 0 : (int64_t)from_counts[i] * size;
        sent.bytes_to[other] += (int64_t)from_counts[i] * size;
    }
    /* Otherwise device memory would fault in MPI. */
    if (!takes_device_memory || !is_device_memory(from))
        return PMPI_Alltoallv(from, from_counts, from_starts, type, to, to_counts, to_starts,
                              to_type, communicator);
    sent.device_buffers++;
    const size_t from_bytes =
        (size_t)(from_starts[count - 1] + from_counts[count - 1]) * (size_t)size;
    const size_t to_bytes = (size_t)(to_starts[count - 1] + to_counts[count - 1]) * (size_t)size;
    char *host = new_array((int64_t)(from_bytes + to_bytes), 1);
    device_copy_apart(host, from, from_bytes, false);
    const int result = PMPI_Alltoallv(host, from_counts, from_starts, type, host + from_bytes,
                                      to_counts, to_starts, to_type, communicator);
    device_copy_apart(to, host + from_bytes, to_bytes, true);
    free(host);
    return result;
}

int MPI_Allreduce(const void *from, void *to, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm communicator) {
    int size = 0;
    MPI_Type_size(type, &size);
    sent.bytes += (int64_t)count * size;
    return PMPI_Allreduce(from, to, count, type, operation, communicator);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

static double planes_sent(const rapel_problem *problem, rapel_mpi_part part) {
    fields whole = random_fields(problem, 1, true, 1);
    part_trial local;
    part.cuda_aware = takes_device_memory;
    begin_part(&local, &whole, part, (usage){GHOSTS, GHOSTS});
    sent = (traffic){0};
    require_ok(solve_part(&local));
    end_part(&local);
    free_fields(&whole);
    return (double)sent.bytes /
           (double)(side_points(problem, 2) * (variant.precision == RAPEL_F32 ? 4 : 8));
}

static void slabs_send_a_few_planes_however_thick(void) {
    for (int i = 0; i < 4; i++) {
        const int64_t thickness = i < 2 ? 2 : 16;
        const rapel_problem problem = {3,
                                       {axis_of(NN, 24, 1), axis_of(NN, 20, 1),
                                        axis_of(i % 2 ? PP : DD, thickness * ranks, 1)}};
        takes_device_memory = i % 2;
        const double planes =
            planes_sent(&problem, (rapel_mpi_part){{0, 0, thickness * rank}, {24, 20, thickness}});
        /* Besides, a singular problem sends one line. */
        const double line = i % 2 ? 2.0 * (double)(thickness * ranks) / 480 : 0;
        const double expected = 4.0 * (ranks - 1) / ranks;
        require(planes > expected - 0.01 && planes < expected + line + 0.02, "%g planes", planes);
        require((sent.device_buffers > 0) ==
                    (takes_device_memory && variant.memory == RAPEL_DEVICE),
                "the wrong route");
    }
}

static void pencils_transpose_within_their_row(void) {
    if (ranks < 4) return;
    const rapel_problem problem = {
        3, {axis_of(DD, 10, 1), axis_of(NN, 12, 1), axis_of(DN, 20 * (ranks / 2), 1)}};
    planes_sent(&problem, (rapel_mpi_part){{0, rank % 2 * 6, rank / 2 * 20}, {10, 6, 20}});
    const int64_t plane_bytes = variant.precision == RAPEL_F32 ? 480 : 960;
    for (int other = 0; other < ranks; other++) {
        const bool in_row = other / 2 == rank / 2;
        require(other == rank || (in_row ? sent.bytes_to[other] > 10 * plane_bytes
                                         : sent.bytes_to[other] == 4 * plane_bytes / ranks),
                "%d bytes to rank %d", (int)sent.bytes_to[other], other);
    }
}

void run_traffic(void) {
    slabs_send_a_few_planes_however_thick();
    pencils_transpose_within_their_row();
}
