#include "mpi/ranks.h"

/* Cuts a box in two, again and again, until each rank has a piece. */
static rapel_mpi_part bisect(rapel_mpi_part box, int first, int count, int own, int dims, int axis,
                             int depth, uint64_t seed) {
    if (count == 1) return box;
    const int along = depth < 0 ? random_below(&seed, dims) : depth == 0 ? (axis + 1) % dims : axis;
    const int lower = 1 + random_below(&seed, count - 1);
    const int64_t cut = random_below(&seed, (int)box.n[along] + 1);
    const bool is_low = own < first + lower;
    box.first[along] += is_low ? 0 : cut;
    box.n[along] = is_low ? cut : box.n[along] - cut;
    return bisect(box, is_low ? first : first + lower, is_low ? lower : count - lower, own, dims,
                  axis, depth > 0 ? depth - 1 : depth, seed + is_low);
}

rapel_mpi_part random_part(const rapel_problem *problem, split kind, uint64_t *seed) {
    rapel_mpi_part part = {.n = {problem->axis[0].n, problem->axis[1].n, axis_points(problem, 2)}};
    const int axis = random_below(seed, problem->dims);
    const int own = (rank + random_below(seed, ranks)) % ranks;
    part = bisect(part, 0, ranks, own, problem->dims, axis,
                  kind == SLABS     ? ranks
                  : kind == PENCILS ? 1
                                    : -1,
                  random_bits(seed));
    if (kind == SUGGESTED) require_ok(rapel_mpi_suggest_part(&part, problem, ranks, rank));
    part.cuda_aware = takes_device_memory;
    return part;
}

/* Of all members; `across` is the axis of a side, or -1. */
static double *cut_out(const double *whole, const fields *input, const rapel_mpi_part *part,
                       int across) {
    int64_t n[4] = {part->n[0], part->n[1], part->n[2], input->batch};
    if (across >= 0) n[across] = 1;
    double *own = new_doubles(n[0] * n[1] * n[2] * n[3]);
    for (int64_t i = 0; i < n[0] * n[1] * n[2] * n[3]; i++) {
        int64_t place = 0;
        int64_t stride = 1;
        int64_t rest = i;
        for (int axis = 0; axis < 3; rest /= n[axis++]) {
            if (axis == across) continue;
            place += (part->first[axis] + rest % n[axis]) * stride;
            stride *= axis_points(&input->problem, axis);
        }
        own[i] = whole[place + rest * stride];
    }
    return own;
}

void begin_part(part_trial *local, const fields *whole, rapel_mpi_part part, usage how) {
    *local = (part_trial){
        part, {whole->problem, whole->batch}, .is_empty = part.n[0] * part.n[1] * part.n[2] == 0};
    const rapel_mpi_part held = local->is_empty ? (rapel_mpi_part){.n = {1, 1, 1}} : part;
    for (int axis = 0; axis < whole->problem.dims; axis++) {
        local->own.problem.axis[axis].n = held.n[axis];
        for (int side = 0; side < 2; side++)
            if (whole->boundary[axis][side] &&
                held.first[axis] == side * (whole->problem.axis[axis].n - held.n[axis]))
                local->own.boundary[axis][side] =
                    cut_out(whole->boundary[axis][side], whole, &held, axis);
    }
    local->own.f = cut_out(whole->f, whole, &held, -1);
    local->run = arrange_trial(&local->own, how);
    require(rapel_mpi_plan_create(&local->run.plan, MPI_COMM_WORLD, &part, &whole->problem,
                                  &local->run.options) == RAPEL_OK,
            "%s: %s", describe(&whole->problem), rapel_last_error());
}

void end_part(part_trial *local) {
    end_trial(&local->run);
    free_fields(&local->own);
}

rapel_status solve_part(part_trial *local) {
    trial *run = &local->run;
    return rapel_solve(run->plan, local->is_empty ? NULL : array_pointer(&run->f),
                       local->is_empty ? NULL : trial_u(run), &run->args);
}

static solution solve_serially(const fields *whole) {
    const rapel_options tested = variant;
    variant = (rapel_options){.backend = RAPEL_CPU};
    const solution serial = solve_once(whole, (usage){.threads = 1});
    variant = tested;
    return serial;
}

void check_part(part_trial *local, const fields *whole) {
    const int64_t count = whole->batch * problem_points(&whole->problem);
    solution exact = solve_serially(whole);
    solution got = new_solution(&local->own);
    double allowed = 100 * variant_epsilon() * largest(exact.u, count);
    double right_side = 1;
    if (problem_points(&whole->problem) <= 400) {
        oracle_norms norms;
        solution assembled = solve_assembled(whole, &norms);
        /* As the serial tests allow. */
        allowed =
            variant_epsilon() * (32 * largest(exact.u, count) + norms.inverse * norms.right_side);
        if (whole->problem.lambda > 0)
            allowed += 0x1p-50 * norms.matrix * norms.inverse * largest(exact.u, count);
        require(largest_difference(assembled.u, exact.u, count) <= allowed,
                "the serial solver is off");
        right_side = norms.right_side;
        free_solution(&assembled);
    }
    require_ok(solve_part(local));
    read_array(&local->run.offset, got.offset);
    require(largest_difference(got.offset, exact.offset, whole->batch) <=
                16 * variant_epsilon() * (right_side + largest(exact.offset, whole->batch)),
            "%s: offset %g, not %g", describe(&whole->problem), got.offset[0], exact.offset[0]);
    if (!local->is_empty) {
        const rapel_mpi_part *part = &local->part;
        double *expected = cut_out(exact.u, whole, part, -1);
        read_array(local->run.in_place ? &local->run.f : &local->run.own_u, got.u);
        const double error =
            largest_difference(got.u, expected, whole->batch * problem_points(&local->own.problem));
        require(error <= allowed, "%s; rank %d with %d x %d x %d: error %g, allowed %g",
                describe(&whole->problem), rank, (int)part->n[0], (int)part->n[1], (int)part->n[2],
                error, allowed);
        free(expected);
    }
    free_solution(&got);
    free_solution(&exact);
}
