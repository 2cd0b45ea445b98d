/* Collective planning. After each step that can fail on one rank, all agree on how it went. */
#include "api/sized.h"
#include "base/companion.h"
#include "mpi/state.h"

typedef struct {
    const rapel_mpi_part *part;
    size_t part_size;
    rapel_description description;
} request;

static rapel_status check_support(const rapel_plan *plan) {
    const rapel_grid *grid = &plan->grid;
    const rapel_options *options = &plan->options;
    const char *refusal = NULL;
    if (grid->dims < 2) refusal = "dims: ranks need 2 or 3";
    if (!rapel_grid_is_separable(grid)) refusal = "mask, k, c: are not available over MPI";
    if (grid->stencil != RAPEL_STENCIL_AUTO || grid->is_free)
        refusal = "order: over MPI it must be 2, without free sides";
    if (rapel_grid_scales_data(grid)) refusal = "boundary: over MPI, an angle must be closed";
    if (rapel_grid_unknowns(grid) == 0) refusal = "axis[].n: all points are on Dirichlet walls";
    if (options->method > RAPEL_FOURIER || options->tridiagonal_solver != RAPEL_TRIDIAGONAL_AUTO)
        refusal = "method: over MPI it is RAPEL_FOURIER, with the default tridiagonal engine";
    if (options->transform_engine == RAPEL_ON_CHIP)
        refusal = "transform_engine: over MPI it is RAPEL_CUFFT";
    if (options->backend == RAPEL_CUDA && options->memory == RAPEL_HOST)
        refusal = "memory: over MPI, CUDA takes only device arrays";
    if (options->batch > INT32_MAX) refusal = "batch: over MPI it must be below 2^31";
    return refusal ? RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "%s", refusal) : RAPEL_OK;
}

static rapel_status read_request(rapel_plan **plan, MPI_Comm all, const request *given) {
    rapel_mpi_part part;
    RAPEL_TRY(rapel_check_release());
    if (!given->part) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "part: is NULL");
    RAPEL_TRY(rapel_read_struct(&part, sizeof part, given->part, given->part_size, "part"));
    RAPEL_TRY(rapel_plan_read(plan, &given->description));
    RAPEL_TRY(check_support(*plan));
    rapel_arena arena = {0};
    rapel_distribution *d = NULL;
    RAPEL_NEW(d, &arena, 1);
    *d = (rapel_distribution){arena,
                              *plan,
                              MPI_COMM_NULL,
                              MPI_COMM_NULL,
                              .cuda_aware = part.cuda_aware != 0,
                              .whole = (*plan)->grid};
    (*plan)->collective = &rapel_mpi_calls;
    (*plan)->distribution = d;
    RAPEL_MPI_TRY(MPI_Comm_rank, all, &d->rank);
    RAPEL_MPI_TRY(MPI_Comm_size, all, &d->size);
    RAPEL_NEW(d->boxes, &d->arena, d->size);
    rapel_extent *box = &d->boxes[d->rank];
    RAPEL_TRY(rapel_check_extent(&part, &d->whole, box));
    return rapel_plan_hold_part(*plan, box->first, box->n);
}

static rapel_status distribute(rapel_plan *plan) {
    rapel_distribution *d = plan->distribution;
    RAPEL_TRY(rapel_require_alike(d->all, &plan->grid, &plan->options));
    /* The ranks exchange modes, whose signs and scales are those of one set of kernels. */
    int isa = (int)plan->separable.target.isa;
    RAPEL_MPI_TRY(MPI_Allreduce, MPI_IN_PLACE, &isa, 1, MPI_INT, MPI_MIN, d->all);
    plan->separable.target.isa = (rapel_isa)isa;
    if (plan->backend == RAPEL_CPU) plan->separable.facts.isa = (rapel_isa)isa;
    const int64_t *stride = plan->grid.stride[RAPEL_ARRAY_U];
    bool prefers_swapped[3];
    for (int swept = 0; swept < 3; swept++) {
        const int low = swept == 0 ? 1 : 0;
        const int64_t high_stride = rapel_abs(stride[3 - swept - low]);
        prefers_swapped[swept] = high_stride > 0 && high_stride < rapel_abs(stride[low]);
    }
    RAPEL_TRY(rapel_lay_out(d, prefers_swapped));
    return rapel_replace_slab(d, &plan->grid);
}

static bool is_running(void) {
    int started = 0;
    int finalized = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finalized);
    return started && !finalized;
}

static rapel_status duplicate(MPI_Comm given, MPI_Comm *own) {
    int joins_two = 0;
    if (!is_running()) return RAPEL_FAIL(RAPEL_ERROR_MPI, "communicator: MPI is not running");
    if (given == MPI_COMM_NULL)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "communicator: is MPI_COMM_NULL");
    RAPEL_MPI_TRY(MPI_Comm_test_inter, given, &joins_two);
    if (joins_two) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "communicator: is an intercommunicator");
    RAPEL_MPI_TRY(MPI_Comm_dup, given, own);
    MPI_Comm_set_errhandler(*own, MPI_ERRORS_RETURN);
    return RAPEL_OK;
}

rapel_status rapel_mpi_plan_create_sized(rapel_plan **plan, MPI_Comm communicator,
                                         const rapel_mpi_part *part, size_t part_size,
                                         const rapel_problem *problem, size_t problem_size,
                                         size_t axis_size, const rapel_options *options,
                                         size_t options_size) {
    const request given = {
        part, part_size, {problem, problem_size, axis_size, options, options_size}};
    MPI_Comm all = MPI_COMM_NULL;
    rapel_plan *made = NULL;
    if (plan) *plan = NULL;
    RAPEL_TRY(duplicate(communicator, &all));
    const rapel_float_mode mode = rapel_float_mode_enter(false);
    const rapel_status own =
        plan ? read_request(&made, all, &given) : RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "plan: is NULL");
    rapel_status status = rapel_agree(all, own);
    if (status == RAPEL_OK && own == RAPEL_OK) {
        ((rapel_distribution *)made->distribution)->all = all;
        status = distribute(made);
        if (status == RAPEL_OK) *plan = made;
    } else {
        MPI_Comm_free(&all);
    }
    rapel_float_mode_leave(mode);
    if (status != RAPEL_OK) rapel_plan_destroy(made);
    return status;
}

rapel_status rapel_mpi_plan_create_fortran(rapel_plan **plan, int communicator,
                                           const rapel_mpi_part *part, size_t part_size,
                                           const rapel_problem *problem, size_t problem_size,
                                           size_t axis_size, const rapel_options *options,
                                           size_t options_size) {
    return rapel_mpi_plan_create_sized(
        plan, is_running() ? MPI_Comm_f2c(communicator) : MPI_COMM_NULL, part, part_size, problem,
        problem_size, axis_size, options, options_size);
}
