/* Runs the two passes of MPI plans by themselves, on values that are worked out by hand. */
#include "command/cases.h"

enum { VALUES = 4 };

typedef struct {
    const rapel_executor_table *table;
    rapel_executor *executor;
    rapel_precision precision;
} runner;

static rapel_status upload(const runner *on, const void *values, int64_t bytes, void **memory) {
    RAPEL_TRY(on->table->allocate(on->executor, bytes, memory));
    return on->table->copy(on->executor, *memory, values, bytes, RAPEL_UPLOAD);
}

static rapel_status run_passes(const runner *on, double *error) {
    /* One mode in two partitions. Each has its last y and first x; then its loss and its head. */
    const double pairs[VALUES] = {3, 5, 7, 11};
    const double responses[] = {0.5, 2, 0.25, 4, 0};
    /* y = 3 enters the second, whose first x becomes 11 + 4 y. The copy then reverses them. */
    const double right[VALUES] = {0, 3, 23, 0};
    const int64_t size = rapel_real_size(on->precision);
    double host[VALUES];
    void *joined = NULL;
    void *reversed = NULL;
    void *table = NULL;
    for (int i = 0; i < VALUES; i++) rapel_real_set(host, i, on->precision, pairs[i]);
    RAPEL_TRY(upload(on, host, VALUES * size, &joined));
    RAPEL_TRY(upload(on, host, VALUES * size, &reversed));
    RAPEL_TRY(upload(on, responses, sizeof responses, &table));
    const rapel_pass join = {
        .op = RAPEL_OPERATION(join, .pairs = joined, .responses = table, .partitions = 2),
        .segments = 1,
        .items = 1};
    const rapel_pass copy = {
        .op = RAPEL_OPERATION(copy_box, .to = {(char *)reversed + (VALUES - 1) * size, {-1}},
                              .from = {joined, {1}}),
        .segments = 1,
        .items = VALUES,
        .domain.axis = {{.n = VALUES}, {.n = 1}, {.n = 1}}};
    RAPEL_TRY(on->table->run(on->executor, &join));
    RAPEL_TRY(on->table->run(on->executor, &copy));
    RAPEL_TRY(on->table->copy(on->executor, host, reversed, VALUES * size, RAPEL_DOWNLOAD));
    *error = 0;
    for (int i = 0; i < VALUES; i++)
        *error += fabs(rapel_real_get(host, i, on->precision) - right[i]);
    return RAPEL_OK;
}

rapel_status check_rank_kernels(const machine *here, const rapel_options *options, double *error) {
    const rapel_backend_table *backend =
        options->backend == RAPEL_CUDA ? here->cuda->backend : &rapel_cpu_backend;
    const rapel_target target = {.precision = options->precision,
                                 .isa = here->isa,
                                 .threads = 1,
                                 .device = RAPEL_DEVICE_NUMBER(here->device)};
    runner on = {backend->executor, NULL, options->precision};
    rapel_status status = on.table->open(&on.executor, &target, VALUES);
    if (status == RAPEL_OK) status = on.table->begin(on.executor, NULL);
    if (status == RAPEL_OK) {
        status = run_passes(&on, error);
        const rapel_status ended = on.table->end(on.executor, true);
        if (status == RAPEL_OK) status = ended;
    }
    if (on.executor) on.table->close(on.executor);
    return status;
}
