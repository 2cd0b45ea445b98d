// Splits the jobs of Buneman's recurrences into tasks, the steps into phases, and those into
// launches.
#include "buneman/plan.hpp"

namespace rapel {
namespace {

// A team's shifts are solved one after another. More would lengthen every step; fewer would send
// more partial rows to memory.
constexpr int shifts_per_team = 2;
constexpr int fewest_shifts_per_crew = 8;

// Each output of a fraction is summed by tasks of its own, which repeat the solves. Beyond this
// many, each shift leaves a partial row instead.
constexpr int most_summed_outputs = 2;

// A phase with more blocks takes long enough to hide its launch, and draws no tickets.
constexpr int most_merged_blocks = 1024;

struct FractionPlace {
    int first_shift, in_weights, out_weights;
};

struct Splitter {
    const Reduction &stage;
    int64_t members;
    bool with_cusparse;
    FractionPlace *places;
    rapel_list solve_tasks, update_tasks, weights, phases, launches, phase_of_block;
    bool launch_is_open; // to more phases

    // Of the step at hand.
    bool summed;
    int shifts_per_task, next_partial_row, most_partial_rows;

    int add_weights(const double *values, int64_t count) {
        const int first = static_cast<int>(weights.count);
        for (int64_t i = 0; i < count && values != nullptr; i++)
            rapel_list_push(&weights, &values[i]);
        return values != nullptr ? first : absent;
    }

    Phase shape_solves(const rapel_step &step);
    void add_solves(const rapel_job &job, int output, bool whole);
    void split(const rapel_job &job);
    void add_phase(Phase phase, int64_t blocks);
    void split(const rapel_step &step);
};

Phase Splitter::shape_solves(const rapel_step &step) {
    const rapel_row_program &program = stage.spec.program;
    Phase phase = {.first_task = static_cast<int>(solve_tasks.count), .solves = true, .turns = 1};
    int64_t shifts = 1;
    summed = !with_cusparse && fits_one_tile(stage.spec.rows.n[0]);
    for (int64_t job = step.first_job; job < step.first_job + step.job_count; job++) {
        if (program.jobs[job].fraction == RAPEL_NO_FRACTION) continue;
        const rapel_fraction &fraction = program.fractions[program.jobs[job].fraction];
        shifts = rapel_max(shifts, fraction.shift_count);
        summed = summed && fraction.outputs <= most_summed_outputs;
        phase.weighs_sources = phase.weighs_sources || fraction.in != nullptr;
    }
    if (summed) {
        phase.log_crew = ceil_log2(rapel_min(stage.block_threads / stage.team.size,
                                             rapel_ceil_div(shifts, shifts_per_team)));
        const int64_t for_all = rapel_ceil_div(shifts, 1 << phase.log_crew);
        const int usual = std::max(shifts_per_team, fewest_shifts_per_crew >> phase.log_crew);
        // Twice the usual turns are worth it if they save the second phase.
        phase.turns = for_all <= 2 * usual ? static_cast<int>(for_all) : usual;
    }
    shifts_per_task = phase.turns << phase.log_crew;
    return phase;
}

void Splitter::add_solves(const rapel_job &job, int output, bool whole) {
    const rapel_fraction &fraction = stage.spec.program.fractions[job.fraction];
    const FractionPlace place = places[job.fraction];
    for (int k = 0; k < fraction.shift_count; k += shifts_per_task) {
        const SolveTask task = {
            .first_source = static_cast<int>(job.first_sum),
            .sources = fraction.inputs,
            .first_shift = place.first_shift + k,
            .shift_count = static_cast<int>(rapel_min(shifts_per_task, fraction.shift_count - k)),
            .in_weights = fraction.in != nullptr ? place.in_weights + k * fraction.inputs : absent,
            .out_weights = summed ? place.out_weights + k * fraction.outputs + output : absent,
            .out_stride = fraction.outputs,
            .partial_row = whole ? absent : next_partial_row++,
            .first_target = static_cast<int>(job.first_sum) + fraction.inputs,
            .targets = job.target_count,
            .weighed = stage.spec.family.has_mass_matrix && !fraction.massless};
        rapel_list_push(&solve_tasks, &task);
    }
}

void Splitter::split(const rapel_job &job) {
    UpdateTask update = {.first_partial_row = next_partial_row,
                         .weights = absent,
                         .first_target = static_cast<int>(job.first_sum),
                         .targets = job.target_count};
    if (job.fraction == RAPEL_NO_FRACTION) return rapel_list_push(&update_tasks, &update);
    const rapel_fraction &fraction = stage.spec.program.fractions[job.fraction];
    if (summed && fraction.outputs == 1 && fraction.shift_count <= shifts_per_task)
        return add_solves(job, 0, true);
    update.first_target += fraction.inputs;
    update.targets = fraction.outputs == 1 ? job.target_count : 1;
    update.weight_stride = fraction.outputs;
    for (int output = 0; output < fraction.outputs; output++, update.first_target++) {
        if (summed || output == 0) {
            update.first_partial_row = next_partial_row;
            add_solves(job, output, false);
            update.partial_rows = next_partial_row - update.first_partial_row;
        }
        if (!summed) update.weights = places[job.fraction].out_weights + output;
        most_partial_rows = std::max(most_partial_rows, update.partial_rows);
        rapel_list_push(&update_tasks, &update);
    }
}

void Splitter::add_phase(Phase phase, int64_t blocks) {
    if (phase.tasks == 0) return;
    const bool merges = blocks <= most_merged_blocks && !with_cusparse;
    if (!merges || !launch_is_open) {
        const PhaseLaunch next = {static_cast<int>(phases.count), 0, 0,
                                  static_cast<int>(phase_of_block.count)};
        rapel_list_push(&launches, &next);
    }
    if (launches.count == 0) return; // for lack of memory
    PhaseLaunch &launch = static_cast<PhaseLaunch *>(launches.items)[launches.count - 1];
    phase.first_block = static_cast<int>(launch.blocks);
    for (int64_t block = 0; block < blocks && merges; block++)
        rapel_list_push(&phase_of_block, &launch.phases);
    rapel_list_push(&phases, &phase);
    launch.phases++;
    launch.blocks += blocks;
    launch_is_open = merges;
}

void Splitter::split(const rapel_step &step) {
    const rapel_view &view = stage.spec.rows;
    const int64_t planes = view.n[1] * members;
    const int threads = stage.block_threads;
    Phase solves = shape_solves(step);
    Phase updates = {.first_task = static_cast<int>(update_tasks.count)};
    next_partial_row = static_cast<int>(view.n[2] + stage.spec.program.spare_rows);
    most_partial_rows = 0;
    for (int64_t job = 0; job < step.job_count; job++)
        split(stage.spec.program.jobs[step.first_job + job]);
    solves.tasks = static_cast<int>(solve_tasks.count) - solves.first_task;
    updates.tasks = static_cast<int>(update_tasks.count) - updates.first_task;
    add_phase(solves, rapel_ceil_div(planes * solves.tasks * (stage.team.size << solves.log_crew),
                                     threads));
    // Sharing pays only when a thread would have many rows to add up, and there are few threads.
    const int64_t columns = planes * updates.tasks * view.n[0];
    const int sharing = most_partial_rows >= 16 && columns < 65536 ? threads / warp_threads : 1;
    updates.sharing = team_of(sharing, threads / sharing);
    add_phase(updates, rapel_ceil_div(columns * sharing, threads));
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

template <typename Item>
rapel_status upload_list(Builder &builder, const rapel_list &list, const Item **device) {
    return builder.upload(static_cast<const Item *>(list.items), list.count, device);
}

// A block has room for four teams if it can, but no more threads than the first level can use.
void choose_teams(const Builder &builder, Reduction &stage) {
    const int64_t *n = stage.spec.rows.n;
    stage.team = team_for(n[0], points_per_thread, most_block_threads);
    const int64_t useful = ceil_power_of_two(rapel_min(
        most_block_threads, stage.team.size * rapel_max(1, n[1] * n[2] * builder.members / 2)));
    stage.block_threads = static_cast<int>(std::clamp<int64_t>(
        useful, warp_threads, std::clamp(4 * stage.team.size, block_threads, most_block_threads)));
}

} // namespace

rapel_status compile_tasks(Builder &builder, Reduction &stage) {
    const rapel_row_program &program = stage.spec.program;
    const int64_t rows = stage.spec.rows.n[2];
    if (rows > INT32_MAX / 128 || stage.spec.rows.n[0] > INT32_MAX / 2)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "n: an axis is too long to reduce on the device");
    choose_teams(builder, stage);
    Splitter splitter = {.stage = stage,
                         .members = builder.members,
                         .with_cusparse = builder.with_cusparse,
                         .solve_tasks = rapel_list_of(sizeof(SolveTask), builder.scratch),
                         .update_tasks = rapel_list_of(sizeof(UpdateTask), builder.scratch),
                         .weights = rapel_list_of(sizeof(double), builder.scratch),
                         .phases = rapel_list_of(sizeof(Phase), builder.arena),
                         .launches = rapel_list_of(sizeof(PhaseLaunch), builder.arena),
                         .phase_of_block = rapel_list_of(sizeof(int), builder.scratch)};
    RAPEL_NEW(splitter.places, builder.scratch, program.fraction_count);
    for (int i = 0; i < program.fraction_count; i++) {
        const rapel_fraction &fraction = program.fractions[i];
        splitter.places[i] = {
            stage.total_shifts,
            splitter.add_weights(fraction.in, fraction.shift_count * fraction.inputs),
            splitter.add_weights(fraction.out, fraction.shift_count * fraction.outputs)};
        stage.total_shifts += static_cast<int>(fraction.shift_count);
    }
    stage.spare_rows = program.spare_rows;
    for (int i = 0; i < program.step_count; i++) {
        // FACR's Fourier analysis comes between two launches.
        if (i == stage.spec.turning_step && stage.spec.analyses) splitter.launch_is_open = false;
        splitter.split(program.steps[i]);
        if (i < stage.spec.turning_step)
            stage.turning_launch = static_cast<int>(splitter.launches.count);
        stage.spare_rows = rapel_max(stage.spare_rows, splitter.next_partial_row - rows);
    }
    RAPEL_TRY(rapel_arena_status(builder.scratch));
    RAPEL_TRY(rapel_arena_status(builder.arena));
    stage.host_phases = static_cast<const Phase *>(splitter.phases.items);
    stage.launches = static_cast<const PhaseLaunch *>(splitter.launches.items);
    stage.launch_count = static_cast<int>(splitter.launches.count);
    RAPEL_TRY(upload_list(builder, splitter.phases, &stage.phases));
    RAPEL_TRY(upload_list(builder, splitter.phase_of_block, &stage.phase_of_block));
    RAPEL_TRY(upload_list(builder, splitter.solve_tasks, &stage.solve_tasks));
    RAPEL_TRY(upload_list(builder, splitter.update_tasks, &stage.update_tasks));
    RAPEL_TRY(builder.upload_rounded(static_cast<const double *>(splitter.weights.items),
                                     splitter.weights.count, &stage.weights));
    return with_real(builder.precision(),
                     [&](auto zero) { return upload_sums<decltype(zero)>(builder, stage); });
}

} // namespace rapel
