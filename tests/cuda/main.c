#include "cuda/cuda_tests.h"

static rapel_options initial;

enum { BOX_SAMPLES = 12 };

static fields sample_region(int which) {
    variant.method = RAPEL_METHOD_AUTO;
    variant.tridiagonal_solver = RAPEL_TRIDIAGONAL_AUTO;
    fields input = random_fields(&(rapel_problem){2, {axis_of(NN, 8, 8), axis_of(PP, 7, 7)}},
                                 which == ITERATED_SAMPLE ? 1 : 2, true, 4);
    give_mask(&input, NOTCH, which % 2);
    if (which == ITERATED_SAMPLE) give_fields(&input, SMOOTH_K_AND_C);
    return input;
}

fields sample_plan(int which) {
    if (which >= BOX_SAMPLES) return sample_region(which);
    static const rapel_method methods[BOX_SAMPLES] = {
        RAPEL_FOURIER,         RAPEL_FOURIER,     RAPEL_FOURIER, RAPEL_BUNEMAN,
        RAPEL_BUNEMAN_COMPACT, RAPEL_FACR,        RAPEL_FOURIER, RAPEL_FOURIER,
        RAPEL_METHOD_AUTO,     RAPEL_METHOD_AUTO, RAPEL_FOURIER, RAPEL_BUNEMAN};
    const rapel_axis robin = {5, 0, 5, .boundary = {RAPEL_ROBIN}, .robin = {{1, 1}}};
    const rapel_axis radius = {4, 0, 2, .boundary = {RAPEL_POLE}};
    const rapel_problem problems[BOX_SAMPLES] = {
        {2, {axis_of(NN, 9, 9), axis_of(NN, 20, 20)}},
        {3, {axis_of(NODES_DD, 5, 4), axis_of(DN, 4, 4), axis_of(PP, 9, 9)}},
        {2, {axis_of(DD, 7, 7), axis_of(PP, 10, 10)}, .lambda = 1.3},
        {2, {axis_of(PP, 9, 9), axis_of(NN, 19, 19)}},
        {3, {axis_of(DD, 5, 5), axis_of(NN, 4, 4), axis_of(NODES_DN, 6, 5)}},
        {2, {axis_of(NN, 9, 9), axis_of(DN, 13, 13)}, .lambda = -1},
        {2, {robin, robin}},
        {3, {radius, radius, axis_of(DN, 5, 1)}, .geometry = RAPEL_SPHERICAL},
        {2, {axis_of(NN, 6, 6), axis_of(NN, 7, 7)}},
        {2, {axis_of(NODES_DD, 33, 32), axis_of(DN, 3, 3)}, .lambda = 1.3},
        {2, {axis_of(PP, 8, 8), axis_of(PP, 6, 6)}},
        {2, {axis_of(PP, 6, 6), axis_of(NN, 7, 7)}}};
    variant.method = methods[which];
    variant.tridiagonal_solver = which == BOX_SAMPLES - 1 ? RAPEL_CUSPARSE : RAPEL_TRIDIAGONAL_AUTO;
    return random_fields(&problems[which], 3, true, 4);
}

int restore_variant(void **state) {
    (void)state;
    variant = initial;
    return 0;
}

void enqueue_trial(trial *run, cudaStream_t stream) {
    run->args.stream = stream;
    require_ok(rapel_solve(run->plan, array_pointer(&run->f), trial_u(run), &run->args));
}

void require_solved(trial *run) {
    oracle_norms norms;
    solution exact = solve_assembled(run->input, &norms);
    solution got = new_solution(run->input);
    read_array(&run->own_u, got.u);
    const double error = relative_error(run->input, &got, &exact) / variant_epsilon();
    require(error < 1000, "%s: error of %g epsilons", describe(&run->input->problem), error);
    for (int64_t i = 0; i < run->input->batch * problem_points(&run->input->problem); i++)
        got.u[i] = NAN;
    fill_array(&run->own_u, got.u);
    free_solution(&got);
    free_solution(&exact);
}

int main(int count, char **words) {
    variant.backend = RAPEL_CUDA;
    variant.memory = RAPEL_DEVICE;
    const bool only_routes = count > 1 && strcmp(words[1], "routes") == 0;
    choose_variant(count - 1 - only_routes, words + 1 + only_routes);
    initial = variant;
    if (only_routes) return run_routes() > 0;
    int failures = run_streams() + run_memory_kinds() + run_engines();
#ifdef RAPEL_EMULATED
    failures += run_failures() + run_hardware();
#endif
    return failures > 0;
}
