/* The CPU's loop for the passes of passes/pass.h: sums[s] = sum of operation(item) over segment s.
 * Threads take segments, and lanes take items. region/ and mpi/ say which passes run. */
#include "backend/simd/kernels.h"
#include "backend/simd/vector.inl"
#include "passes/visit.h"

/* Sanitizers' checks and calls to the maths library keep some of these loops scalar. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

/* A struct that is declared within an OpenMP simd loop gets a copy in memory for each lane, so the
 * loop's body is a function, and its four sums are separate variables. */
SPECIALISED void add_visit(const rapel_pass *pass, rapel_operation_kind kind,
                           const rapel_segment *segment, int64_t place, double *first,
                           double *second, double *third, double *fourth) {
    const rapel_sums sums = rapel_visit(pass, kind, PRECISION, segment, place);
    *first = rapel_combine(kind, *first, sums.first);
    *second = rapel_combine(kind, *second, sums.second);
    *third = rapel_combine(kind, *third, sums.third);
    *fourth = rapel_combine(kind, *fourth, sums.fourth);
}

SPECIALISED void visit_segments(const rapel_pass *pass, rapel_operation_kind kind, int sum_count,
                                rapel_range share) {
    for (int64_t number = share.begin; number < share.end; number++) {
        const rapel_segment segment = rapel_segment_of(pass, kind, number);
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
        if (rapel_takes_maxima(kind)) { // NOLINT(bugprone-branch-clone)
#pragma omp simd reduction(max : first, second, third, fourth)
            for (int64_t j = 0; j < segment.length; j++)
                add_visit(pass, kind, &segment, j, &first, &second, &third, &fourth);
        } else {
#pragma omp simd reduction(+ : first, second, third, fourth)
            for (int64_t j = 0; j < segment.length; j++)
                add_visit(pass, kind, &segment, j, &first, &second, &third, &fourth);
        }
        rapel_keep_sums(pass, sum_count, number, (rapel_sums){first, second, third, fourth});
    }
}

/* The usual case: unit strides along the rows, and no scaling. */
SPECIALISED bool is_plain(const rapel_operation *op, rapel_operation_kind kind) {
    if (kind == RAPEL_KIND(load)) return op->load.from.stride[0] == 1;
    if (kind == RAPEL_KIND(store)) return op->store.to.stride[0] == 1;
    if (kind == RAPEL_KIND(centre) || kind == RAPEL_KIND(drain)) return !op->centre.is_scaled;
    return (kind == RAPEL_KIND(copy) || kind == RAPEL_KIND(copy_box)) &&
           op->copy.to.stride[0] == 1 && (!op->copy.from.data || op->copy.from.stride[0] == 1);
}

/* Restates what is_plain found as constants, since a test or an unknown stride within a loop would
 * keep it from being vectorised. No store can change a local copy of the pass, either. */
SPECIALISED void visit_copy_of(const rapel_pass *shared, rapel_operation_kind kind, int sum_count,
                               const bool plain, rapel_range share) {
    rapel_pass pass = *shared;
    pass.domain.precision = PRECISION;
    if (kind == RAPEL_KIND(centre) || kind == RAPEL_KIND(drain)) pass.op.centre.is_scaled = !plain;
    if (plain && kind == RAPEL_KIND(load)) pass.op.load.from.stride[0] = 1;
    if (plain && kind == RAPEL_KIND(store)) pass.op.store.to.stride[0] = 1;
    if (plain && (kind == RAPEL_KIND(copy) || kind == RAPEL_KIND(copy_box)))
        pass.op.copy.to.stride[0] = pass.op.copy.from.stride[0] = 1;
    visit_segments(&pass, kind, sum_count, share);
}

SPECIALISED void visit_pass(const rapel_pass *pass, rapel_operation_kind kind, int sum_count,
                            rapel_range share) {
    if (is_plain(&pass->op, kind))
        visit_copy_of(pass, kind, sum_count, true, share);
    else
        visit_copy_of(pass, kind, sum_count, false, share);
}

#define PASS_FUNCTION(name, args, sums)                                                            \
    static void visit_##name(const rapel_pass *pass, rapel_range share) {                          \
        visit_pass(pass, RAPEL_KIND(name), sums, share);                                           \
    }
RAPEL_EACH_OPERATION(PASS_FUNCTION)

void RAPEL_IN_SET(KERNEL_SET, run_pass)(const rapel_pass *pass, rapel_range share) {
#define PASS_ENTRY(name, args, sums) visit_##name,
    static void (*const visits[])(const rapel_pass *,
                                  rapel_range) = {RAPEL_EACH_OPERATION(PASS_ENTRY)};
    visits[pass->op.kind](pass, share);
}
