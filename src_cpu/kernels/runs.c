/* Runs a pass over segments: threads take segments, and lanes take items. */
#include "grid/run_steps.h"
#include "backend/simd/kernels.h"
#include "backend/simd/vector.inl"

/* Sanitizers' checks and calls to the maths library keep some of these loops scalar. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

/* Apart from the loop, in which a struct would be given a copy in memory for each lane. */
SPECIALISED void add_visit(const rapel_pass *pass, rapel_pass_kind kind,
                           const rapel_segment *segment, int64_t j, double *first, double *second,
                           double *third, double *fourth) {
    const rapel_sums sums = rapel_visit(pass, kind, PRECISION, segment, j);
    *first += sums.first;
    *second += sums.second;
    *third += sums.third;
    *fourth += sums.fourth;
}

SPECIALISED void visit_segments(const rapel_pass *shared, rapel_pass_kind kind, int sum_count,
                                bool is_usual, rapel_range share) {
    /* The compiler can see that no store changes a copy. */
    rapel_pass pass = *shared;
    pass.domain.precision = PRECISION;
    if (is_usual) {
        pass.flag = false;
        pass.outer.stride[0] = pass.other.stride[0] = 1;
    }
    for (int64_t number = share.begin; number < share.end; number++) {
        const rapel_segment segment = rapel_segment_of(&pass, kind, number);
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
#pragma omp simd reduction(+ : first, second, third, fourth)
        for (int64_t j = 0; j < segment.length; j++)
            add_visit(&pass, kind, &segment, j, &first, &second, &third, &fourth);
        rapel_keep_sums(&pass, sum_count, number, (rapel_sums){first, second, third, fourth});
    }
}

/* Tests and strides within a loop would keep it from being vectorised. */
SPECIALISED void visit_pass(const rapel_pass *pass, rapel_pass_kind kind, int sum_count,
                            rapel_range share) {
    const bool copies =
        (kind > RAPEL_PASS_CLEAR && kind <= RAPEL_PASS_COPY) || kind == RAPEL_PASS_COPY_BOX;
    if ((copies && pass->outer.stride[0] == 1 &&
         (!pass->other.data || pass->other.stride[0] == 1)) ||
        ((kind == RAPEL_PASS_MEASURE || kind == RAPEL_PASS_CENTRE) && !pass->flag))
        visit_segments(pass, kind, sum_count, true, share);
    else
        visit_segments(pass, kind, sum_count, false, share);
}

#define PASS_FUNCTION(name, sums)                                                                  \
    static void visit_##name(const rapel_pass *pass, rapel_range share) {                          \
        visit_pass(pass, RAPEL_PASS_##name, sums, share);                                          \
    }
RAPEL_EACH_PASS(PASS_FUNCTION)

void RAPEL_IN_SET(KERNEL_SET, run_pass)(const rapel_pass *pass, rapel_range share) {
#define PASS_ENTRY(name, sums) visit_##name,
    static void (*const visits[])(const rapel_pass *, rapel_range) = {RAPEL_EACH_PASS(PASS_ENTRY)};
    visits[pass->kind](pass, share);
}
