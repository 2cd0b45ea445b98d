#include "buneman/plan.hpp"

namespace rapel {
namespace {

// More would leave too few threads at the top levels; fewer would send more partial rows to memory.
constexpr int roots_per_team = 4;

struct FractionPlace {
    int first_root, in_weights, out_weights;
};

struct Cutter {
    const Reduction &stage;
    bool sums_in_registers;
    FractionPlace *places;
    rapel_list root_works, target_works, weights;
    RowStep step;
    int next_partial_row;

    int add_weights(const double *values, int64_t count) {
        const int first = static_cast<int>(weights.count);
        for (int64_t i = 0; i < count && values != nullptr; i++)
            rapel_list_push(&weights, &values[i]);
        return values != nullptr ? first : absent;
    }

    void add(const RootWork &work) {
        rapel_list_push(&root_works, &work);
        step.root_works++;
        step.most_roots = static_cast<int>(rapel_max(step.most_roots, work.roots));
    }

    void add(const TargetWork &work) {
        rapel_list_push(&target_works, &work);
        step.target_works++;
        step.most_partial_rows =
            static_cast<int>(rapel_max(step.most_partial_rows, work.partial_rows));
    }

    void cut(const rapel_job &job);
};

void Cutter::cut(const rapel_job &job) {
    const int first_sum = static_cast<int>(job.first_sum);
    if (job.fraction == RAPEL_NO_FRACTION)
        return add(TargetWork{0, 0, absent, 0, first_sum, job.target_count});
    const rapel_fraction &fraction = stage.spec.program.fractions[job.fraction];
    const FractionPlace place = places[job.fraction];
    const int roots = static_cast<int>(fraction.shift_count);
    const int first_target = first_sum + fraction.inputs;
    const bool summed = sums_in_registers && fraction.in == nullptr;
    const bool whole = summed && roots <= roots_per_team;
    const int first_partial_row = next_partial_row;
    for (int k = 0, each = summed ? roots_per_team : 1; k < roots; k += each)
        add(RootWork{first_sum, fraction.inputs, place.first_root + k,
                     static_cast<int>(rapel_min(each, roots - k)),
                     fraction.in != nullptr ? place.in_weights + k * fraction.inputs : absent,
                     summed ? place.out_weights + k : absent, whole ? absent : next_partial_row++,
                     first_target, job.target_count,
                     stage.spec.chain.has_mass_matrix && !fraction.massless});
    for (int output = 0; output < fraction.outputs && !whole; output++)
        add(TargetWork{first_partial_row, next_partial_row - first_partial_row,
                       summed ? absent : place.out_weights + output, fraction.outputs,
                       first_target + output, fraction.outputs == 1 ? job.target_count : 1});
}

template <typename Real>
rapel_status upload_sums(Builder &builder, Reduction &stage) {
    const rapel_row_program &program = stage.spec.program;
    Sum *sums = nullptr;
    Term<Real> *terms = nullptr;
    RAPEL_NEW(sums, builder.scratch, program.sum_count);
    RAPEL_NEW(terms, builder.scratch, program.term_count);
    for (int64_t i = 0; i < program.sum_count; i++)
        sums[i] = {static_cast<int>(program.sums[i].first_term), program.sums[i].term_count,
                   static_cast<int>(program.sums[i].target)};
    for (int64_t i = 0; i < program.term_count; i++)
        terms[i] = {static_cast<int>(program.terms[i].row),
                    static_cast<Real>(program.terms[i].weight)};
    RAPEL_TRY(builder.upload(sums, program.sum_count, &stage.sums));
    return builder.upload_bytes(terms, program.term_count * static_cast<int64_t>(sizeof *terms),
                                &stage.terms);
}

} // namespace

rapel_status compile_row_works(Builder &builder, Reduction &stage) {
    const rapel_row_program &program = stage.spec.program;
    const int64_t rows = stage.spec.rows.n[2];
    if (rows > INT32_MAX / 128)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "n: too many rows to reduce on the device");
    Cutter cutter = {stage,
                     !builder.with_cusparse && fits_one_tile(stage.spec.rows.n[0]),
                     nullptr,
                     rapel_list_of(sizeof(RootWork), builder.scratch),
                     rapel_list_of(sizeof(TargetWork), builder.scratch),
                     rapel_list_of(sizeof(double), builder.scratch),
                     {},
                     0};
    RowStep *steps = nullptr;
    RAPEL_NEW(cutter.places, builder.scratch, program.fraction_count);
    RAPEL_NEW(steps, builder.arena, program.step_count);
    for (int i = 0; i < program.fraction_count; i++) {
        const rapel_fraction &fraction = program.fractions[i];
        cutter.places[i] = {
            stage.root_count,
            cutter.add_weights(fraction.in, fraction.shift_count * fraction.inputs),
            cutter.add_weights(fraction.out, fraction.shift_count * fraction.outputs)};
        stage.root_count += static_cast<int>(fraction.shift_count);
    }
    stage.spare_rows = program.spare_rows;
    for (int i = 0; i < program.step_count; i++) {
        cutter.step = {static_cast<int>(cutter.root_works.count),   0, 0,
                       static_cast<int>(cutter.target_works.count), 0, 0};
        cutter.next_partial_row = static_cast<int>(rows + program.spare_rows);
        for (int64_t job = 0; job < program.steps[i].job_count; job++)
            cutter.cut(program.jobs[program.steps[i].first_job + job]);
        steps[i] = cutter.step;
        stage.spare_rows = rapel_max(stage.spare_rows, cutter.next_partial_row - rows);
    }
    stage.steps = steps;
    stage.step_count = program.step_count;
    RAPEL_TRY(rapel_arena_status(builder.scratch));
    RAPEL_TRY(builder.upload(static_cast<const RootWork *>(cutter.root_works.items),
                             cutter.root_works.count, &stage.root_works));
    RAPEL_TRY(builder.upload(static_cast<const TargetWork *>(cutter.target_works.items),
                             cutter.target_works.count, &stage.target_works));
    RAPEL_TRY(builder.upload_rounded(static_cast<const double *>(cutter.weights.items),
                                     cutter.weights.count, &stage.weights));
    return with_real(builder.precision(),
                     [&](auto zero) { return upload_sums<decltype(zero)>(builder, stage); });
}

} // namespace rapel
