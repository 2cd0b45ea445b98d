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
                                int64_t member, rapel_range share) {
    const rapel_item_member own = rapel_member_of(pass, member);
    for (int64_t number = share.begin; number < share.end; number++) {
        const rapel_segment segment = rapel_segment_of(pass, kind, own, number);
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
        rapel_keep_sums(pass, sum_count, member, number,
                        (rapel_sums){first, second, third, fourth});
    }
}

/* The usual case: unit strides along the rows, k at the points, and no wall that cuts cells. */
SPECIALISED bool is_plain(const rapel_pass *pass, rapel_operation_kind kind) {
    const rapel_operation *op = &pass->op;
    const bool is_whole = !pass->domain.cuts_volumes;
    if (kind == RAPEL_KIND(load)) return is_whole && op->load.from.stride[0] == 1;
    if (kind == RAPEL_KIND(store)) return is_whole && op->store.to.stride[0] == 1;
    if (kind == RAPEL_KIND(measure) || kind == RAPEL_KIND(centre)) return is_whole;
    if (kind == RAPEL_KIND(survey_k) || kind == RAPEL_KIND(range_of_k) ||
        kind == RAPEL_KIND(assemble))
        return !pass->domain.cuts && !pass->domain.k_is_on_faces;
    return (kind == RAPEL_KIND(copy) || kind == RAPEL_KIND(copy_box)) &&
           op->copy.to.stride[0] == 1 && (!op->copy.from.data || op->copy.from.stride[0] == 1);
}

/* Restates what was found as constants, since a test or an unknown stride within a loop would keep
 * it from being vectorised. No store can change a local copy of the pass, either. */
SPECIALISED void visit_copy_of(const rapel_pass *shared, rapel_operation_kind kind, int sum_count,
                               const bool plain, const bool scaled, int64_t member,
                               rapel_range share) {
    rapel_pass pass = *shared;
    pass.domain.precision = PRECISION;
    if (kind == RAPEL_KIND(centre) || kind == RAPEL_KIND(drain)) pass.op.centre.is_scaled = scaled;
    if (plain) {
        pass.domain.cuts = NULL;
        pass.domain.cuts_volumes = pass.domain.k_is_on_faces = false;
    }
    if (plain && kind == RAPEL_KIND(load)) pass.op.load.from.stride[0] = 1;
    if (plain && kind == RAPEL_KIND(store)) pass.op.store.to.stride[0] = 1;
    if (plain && (kind == RAPEL_KIND(copy) || kind == RAPEL_KIND(copy_box)))
        pass.op.copy.to.stride[0] = pass.op.copy.from.stride[0] = 1;
    visit_segments(&pass, kind, sum_count, member, share);
}

SPECIALISED void visit_pass(const rapel_pass *pass, rapel_operation_kind kind, int sum_count,
                            int64_t member, rapel_range share) {
    const bool plain = is_plain(pass, kind);
    const bool scaled =
        (kind == RAPEL_KIND(centre) || kind == RAPEL_KIND(drain)) && pass->op.centre.is_scaled;
    if (plain && scaled) visit_copy_of(pass, kind, sum_count, true, true, member, share);
    if (plain && !scaled) visit_copy_of(pass, kind, sum_count, true, false, member, share);
    if (!plain && scaled) visit_copy_of(pass, kind, sum_count, false, true, member, share);
    if (!plain && !scaled) visit_copy_of(pass, kind, sum_count, false, false, member, share);
}

#define PASS_FUNCTION(name, args, sums)                                                            \
    static void visit_##name(const rapel_pass *pass, int64_t member, rapel_range share) {          \
        visit_pass(pass, RAPEL_KIND(name), sums, member, share);                                   \
    }
RAPEL_EACH_OPERATION(PASS_FUNCTION)

void RAPEL_IN_SET(KERNEL_SET, run_pass)(const rapel_pass *pass, rapel_range share) {
#define PASS_ENTRY(name, args, sums) visit_##name,
    static void (*const visits[])(const rapel_pass *, int64_t,
                                  rapel_range) = {RAPEL_EACH_OPERATION(PASS_ENTRY)};
    for (int64_t member = share.begin / pass->segments; member * pass->segments < share.end;
         member++) {
        const int64_t first = member * pass->segments;
        if (rapel_takes_part(&pass->group, member))
            visits[pass->op.kind](pass, member,
                                  (rapel_range){rapel_max(share.begin - first, 0),
                                                rapel_min(share.end - first, pass->segments)});
    }
}
