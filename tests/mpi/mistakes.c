/* What goes wrong on one rank gives all the same error, and leaves none waiting. */
#include "mpi/ranks.h"
#include "support/device.h"

#include <stdio.h>

static int64_t allocations_left = -1;

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
void *__real_malloc(size_t size);

void *__wrap_malloc(size_t size) {
    return allocations_left >= 0 && allocations_left-- == 0 ? NULL : __real_malloc(size);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static rapel_status alike(rapel_status status) {
    char own[600] = "";
    char first[sizeof own];
    if (status != RAPEL_OK) (void)snprintf(own, sizeof own, "%d %s", status, rapel_last_error());
    MPI_Bcast(memcpy(first, own, sizeof own), sizeof own, MPI_CHAR, 0, MPI_COMM_WORLD);
    require(strcmp(own, first) == 0, "\"%s\" here, but \"%s\" on rank 0", own, first);
    return status;
}

static bool on_any_rank(bool happened) {
    MPI_Allreduce(MPI_IN_PLACE, &happened, 1, MPI_C_BOOL, MPI_LOR, MPI_COMM_WORLD);
    return happened;
}

static rapel_problem good_problem(void) {
    return (rapel_problem){3, {axis_of(NN, 4, 1), axis_of(NN, 6, 1), axis_of(PP, 12, 1)}};
}

/* Only the last rank makes the change. */
#define REFUSED(change, status, words)                                                             \
    do {                                                                                           \
        rapel_problem problem = good_problem();                                                    \
        rapel_options options = variant;                                                           \
        rapel_mpi_part part;                                                                       \
        rapel_plan *plan = (rapel_plan *)&part;                                                    \
        require_ok(rapel_mpi_suggest_part(&part, &problem, ranks, rank));                          \
        if (rank == ranks - 1) (void)(change);                                                     \
        require_error(                                                                             \
            alike(rapel_mpi_plan_create(&plan, MPI_COMM_WORLD, &part, &problem, &options)),        \
            status, words);                                                                        \
        require(!plan, "a plan was left");                                                         \
    } while (0)

static void bad_plans(void) {
    static const uint8_t mask[4 * 6 * 12];
    static const double c[] = {0, 0, -1, 0};
    REFUSED(part.n[1]--, RAPEL_ERROR_ARGUMENT, "gap of");
    REFUSED(part.n[2] = 0, RAPEL_ERROR_ARGUMENT, "gap of");
    REFUSED(part.n[0]++, RAPEL_ERROR_ARGUMENT, "leave the 4 of axis[0]");
    REFUSED(part.first[1] = -1, RAPEL_ERROR_ARGUMENT, "part");
    REFUSED(problem.axis[1].hi = 0, RAPEL_ERROR_ARGUMENT, "axis[1].hi");
    REFUSED(problem.mask = mask, RAPEL_ERROR_UNSUPPORTED, "mask");
    REFUSED(problem.stencil = RAPEL_SPECTRAL, RAPEL_ERROR_UNSUPPORTED, "order");
    REFUSED(options.method = RAPEL_FACR, RAPEL_ERROR_UNSUPPORTED, "method");
    REFUSED(options.u_layout.stride[0] = 1, RAPEL_ERROR_ARGUMENT, "u_layout");
    if (ranks == 1) return;
    REFUSED(part.first[2]--, RAPEL_ERROR_ARGUMENT, "overlaps that of rank");
    REFUSED(problem.axis[1].hi = 2, RAPEL_ERROR_ARGUMENT, "axis[1]: differs");
    REFUSED(problem.axis[0].boundary[1] = RAPEL_DIRICHLET, RAPEL_ERROR_ARGUMENT,
            "axis[0]: differs");
    REFUSED(problem.axis[0].c = c, RAPEL_ERROR_ARGUMENT, "axis[0]: differs");
    REFUSED(problem.lambda = -1, RAPEL_ERROR_ARGUMENT, "lambda: differs");
    REFUSED(options.batch = 2, RAPEL_ERROR_ARGUMENT, "batch: differs");
    REFUSED(options.precision = !options.precision, RAPEL_ERROR_ARGUMENT, "precision: differs");
}

static void one_rank_runs_out_of_memory(void) {
    const rapel_problem problem = good_problem();
    const rapel_mpi_part part = random_part(&problem, PENCILS, &(uint64_t){5});
    for (int victim = 0; victim < ranks; victim += ranks / 2 + 1)
        for (int64_t failing = 0;; failing++) {
            rapel_plan *plan = NULL;
            allocations_left = rank == victim ? failing : -1;
            const rapel_status status =
                alike(rapel_mpi_plan_create(&plan, MPI_COMM_WORLD, &part, &problem, &variant));
            const bool failed = on_any_rank(rank == victim && allocations_left < 0);
            allocations_left = -1;
            rapel_plan_destroy(plan);
            if (!failed && status == RAPEL_OK && failing > 0) break;
            require_error(status, RAPEL_ERROR_MEMORY, "memory");
        }
}

static void bad_calls(void) {
    const rapel_problem problem = good_problem();
    fields whole = random_fields(&problem, 1, true, 1);
    part_trial local;
    variant.check_finite = 1;
    begin_part(&local, &whole, random_part(&problem, SUGGESTED, &(uint64_t){1}), (usage){0});
    variant.check_finite = 0;
    rapel_plan *plan = local.run.plan;
    const bool last = rank == ranks - 1;
    require_error(alike(rapel_solve(plan, last ? NULL : array_pointer(&local.run.f),
                                    trial_u(&local.run), NULL)),
                  RAPEL_ERROR_ARGUMENT, "f: is NULL");
    require_error(alike(rapel_plan_set_lambda(plan, last ? NAN : 0)), RAPEL_ERROR_ARGUMENT,
                  "lambda");
    if (ranks > 1)
        require_error(alike(rapel_plan_set_lambda(plan, -last)), RAPEL_ERROR_ARGUMENT,
                      "lambda: differs");
    require_error(rapel_apply(plan, NULL, NULL, NULL), RAPEL_ERROR_UNSUPPORTED, "MPI");
    check_part(&local, &whole);
    if (last) local.own.f[0] = NAN;
    fill_array(&local.run.f, local.own.f);
    require_error(alike(solve_part(&local)), RAPEL_ERROR_NOT_FINITE, "f: NaN");
    end_part(&local);
    free_fields(&whole);
}

static void one_device_fails_within_a_solve(int victim) {
    const rapel_problem problem = good_problem();
    fields whole = random_fields(&problem, 1, true, 1);
    part_trial local;
    takes_device_memory = false;
    begin_part(&local, &whole, random_part(&problem, BLOCKS, &(uint64_t){2}), (usage){0});
    for (int64_t failing = 1;; failing++) {
        device_fail_call(rank == victim ? failing : 0);
        const rapel_status status = alike(solve_part(&local));
        const bool failed = on_any_rank(device_has_failed_call());
        device_fail_call(0);
        if (!failed && status == RAPEL_OK && failing > 1) break;
        require(status != RAPEL_OK && strstr(rapel_last_error(), "device: "), "call %d",
                (int)failing);
    }
    check_part(&local, &whole);
    end_part(&local);
    free_fields(&whole);
}

void run_mistakes(void) {
    bad_plans();
    one_rank_runs_out_of_memory();
    bad_calls();
    for (int victim = 0; victim < ranks && variant.memory == RAPEL_DEVICE; victim++)
        one_device_fails_within_a_solve(victim);
}
