#include "support/trial.h"

#include <float.h>
#include <stdio.h>

rapel_options variant;

static void read_word(const char *word) {
    int meanings = strcmp(word, "f64") == 0 || strcmp(word, "auto") == 0;
#define WORD_SETS(name, field, value)                                                              \
    if (strcmp(word, name) == 0 && ++meanings) variant.field = (value)
    for (int value = 1; value < 8; value++) {
        WORD_SETS(rapel_method_name((rapel_method)value), method, (rapel_method)value);
        WORD_SETS(rapel_backend_name((rapel_backend)value), backend, (rapel_backend)value);
        WORD_SETS(rapel_isa_name((rapel_isa)value), isa, (rapel_isa)value);
    }
    WORD_SETS("f32", precision, RAPEL_F32);
    WORD_SETS("device", memory, RAPEL_DEVICE);
    require(meanings == 1, "unknown word %s", word);
}

// NOLINTBEGIN(concurrency-mt-unsafe): no thread sets the environment

/* CTest hides a skipped test's output, so tests/skips.cmake repeats the reasons from this log. */
static void announce_skip(const char *reason) {
    const char *path = getenv("SKIP_LOG");
    FILE *log = path ? fopen(path, "a") : NULL;
    print_message("skipped: %s\n", reason);
    if (log) require(fprintf(log, "%s\n", reason) > 0 && fclose(log) == 0, "%s: not written", path);
}

static bool gpu_is_required(void) {
    const char *setting = getenv("RAPEL_REQUIRE_GPU");
    return getenv("RAPEL_CUDA_MODULE") || (setting && *setting && strcmp(setting, "0") != 0);
}

void choose_variant(int count, char **words) {
    enum { SKIPPED = 77 };
    for (int i = 0; i < count; i++) read_word(words[i]);
    const rapel_problem problem = {.dims = 2, .axis = {{.n = 8, .hi = 1}, {.n = 8, .hi = 1}}};
    rapel_plan *plan = NULL;
    if (rapel_plan_create(&plan, &problem, &variant) == RAPEL_OK) {
        rapel_plan_destroy(plan);
        return;
    }
    const char *reason = rapel_last_error();
    const bool lacks_hardware =
        strstr(reason, "processor lacks") ||
        (strstr(reason, "no CUDA device can be used") && !gpu_is_required());
    if (lacks_hardware)
        announce_skip(reason);
    else
        print_error("failed: %s\n", reason);
    exit(lacks_hardware ? SKIPPED : EXIT_FAILURE);
}

// NOLINTEND(concurrency-mt-unsafe)

void skip_for_lack_of_gpu(const char *reason) {
    announce_skip(reason);
    skip();
}

double variant_epsilon(void) {
    return variant.precision == RAPEL_F32 ? FLT_EPSILON : DBL_EPSILON;
}

bool variant_takes_positive_lambda(void) {
    return variant.method == RAPEL_METHOD_AUTO || variant.method == RAPEL_FOURIER;
}

void upload_coefficients(const fields *input, array values[2]) {
    for (int i = 0; i < 2; i++) {
        const double *given = i == 0 ? input->k : input->c;
        values[i] =
            given ? new_packed_array(problem_points(&input->problem), &variant) : (array){0};
        if (given) fill_array(&values[i], given);
    }
}

void upload_faces(const fields *input, array values[3], const void *pointers[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const double *given = input->k_faces[axis];
        values[axis] =
            given ? new_packed_array(face_count(&input->problem, axis), &variant) : (array){0};
        if (given) fill_array(&values[axis], given);
        pointers[axis] = array_pointer(&values[axis]);
    }
}

trial arrange_trial(const fields *input, usage how) {
    const rapel_problem *problem = &input->problem;
    trial run = {.input = input, .options = variant, .in_place = how.in_place};
    run.f = new_grid_array(problem, input->batch, how.f_layout, &variant);
    fill_array(&run.f, input->f);
    if (!how.in_place) run.own_u = new_grid_array(problem, input->batch, how.u_layout, &variant);
    run.offset = new_packed_array(input->batch, &variant);
    run.args.offset = array_pointer(&run.offset);
    for (int axis = 0; axis < 3; axis++)
        for (int side = 0; side < 2; side++) {
            if (!input->boundary[axis][side]) continue;
            array *data = &run.boundary[axis][side];
            *data = new_packed_array(input->batch * side_points(problem, axis), &variant);
            fill_array(data, input->boundary[axis][side]);
            run.args.boundary[axis][side] = array_pointer(data);
        }
    run.options.batch = input->batch;
    run.options.threads = how.threads;
    run.options.f_layout = run.f.layout;
    run.options.u_layout = how.in_place ? run.f.layout : run.own_u.layout;
    if (how.approach) run.options.approach = how.approach;
    if (how.preconditioner) run.options.preconditioner = how.preconditioner;
    if (how.iterations) run.options.max_iterations = how.iterations;
    if (how.tolerance > 0) run.options.tolerance = how.tolerance;
    return run;
}

rapel_status plan_trial(trial *run) {
    const fields *input = run->input;
    array coefficients[2];
    upload_coefficients(input, coefficients);
    rapel_problem whole = input->problem;
    if (input->k) whole.k = array_pointer(&coefficients[0]);
    if (input->c) whole.c = array_pointer(&coefficients[1]);
    array faces[3];
    upload_faces(input, faces, whole.k_faces);
    const rapel_status status = rapel_plan_create(&run->plan, &whole, &run->options);
    for (int axis = 0; axis < 3; axis++) free_array(&faces[axis]);
    for (int i = 0; i < 2; i++) free_array(&coefficients[i]);
    return status;
}

trial begin_trial(const fields *input, usage how) {
    trial run = arrange_trial(input, how);
    require(plan_trial(&run) == RAPEL_OK, "%s: %s", describe(&input->problem), rapel_last_error());
    if (how.steering.sweep_axis > 0 || how.steering.fused_facr2)
        require(rapel_plan_steer(run.plan, how.steering) == RAPEL_OK, "%s: %s",
                describe(&input->problem), rapel_last_error());
    rapel_plan_info info;
    require_ok(rapel_plan_get_info(run.plan, &info));
    require((!how.path || strcmp(how.path, rapel_plan_path(run.plan)) == 0) &&
                (how.levels == 0 || how.levels == info.levels) &&
                (how.steering.sweep_axis == 0 || how.steering.sweep_axis == info.sweep_axis + 1),
            "%s: took the path \"%s\" along axis %d, with %d levels", describe(&input->problem),
            rapel_plan_path(run.plan), info.sweep_axis, info.levels);
    return run;
}

void *trial_u(const trial *run) {
    return array_pointer(run->in_place ? &run->f : &run->own_u);
}

solution solve_trial(trial *run) {
    const int64_t count = run->input->batch * problem_points(&run->input->problem);
    const solution got = new_solution(run->input);
    double *before = new_doubles(count);
    read_array(&run->f, before);
    require_ok(rapel_solve(run->plan, array_pointer(&run->f), trial_u(run), &run->args));
    read_array(&run->f, got.u);
    if (!run->in_place) {
        require(memcmp(before, got.u, (size_t)count * sizeof(double)) == 0, "f was changed");
        read_array(&run->own_u, got.u);
    }
    read_array(&run->offset, got.offset);
    free(before);
    return got;
}

void end_trial(trial *run) {
    rapel_plan_destroy(run->plan);
    free_array(&run->f);
    free_array(&run->own_u);
    free_array(&run->offset);
    for (int data = 0; data < 6; data++) free_array(&run->boundary[data / 2][data % 2]);
}

solution solve_once(const fields *input, usage how) {
    trial run = begin_trial(input, how);
    const solution got = solve_trial(&run);
    end_trial(&run);
    return got;
}

double relative_error(const fields *input, const solution *got, const solution *exact) {
    const int64_t points = problem_points(&input->problem);
    double error = 0;
    for (int64_t start = 0; start < input->batch * points; start += points)
        error = worse(error, largest_difference(got->u + start, exact->u + start, points) /
                                 fmax(largest(exact->u + start, points), DBL_MIN));
    return error;
}

static void require_offsets(const fields *input, const solution *got, const solution *exact,
                            double right_side) {
    const double allowed = is_singular(&input->problem) ? 8 * variant_epsilon() * right_side : 0;
    const double error = largest_difference(got->offset, exact->offset, input->batch);
    require(error <= allowed, "%s: offset is off by %g", describe(&input->problem), error);
}

bool samples_fields;

bool is_left_out(void) {
    static uint64_t seed = 1;
    return getenv("SAMPLE_CASES") && random_below(&seed, 4) != 0; // NOLINT(concurrency-mt-unsafe)
}

void check_fields(const fields *input, usage how) {
    if (samples_fields && is_left_out()) return;
    oracle_norms norms;
    solution exact = solve_assembled(input, &norms);
    solution got = solve_once(input, how);
    const int64_t count = input->batch * problem_points(&input->problem);
    const double size = largest(exact.u, count);
    /* The solver's own rounding, and what rounding the right-hand side once can do. */
    double allowed = variant_epsilon() * (32 * size + norms.inverse * norms.right_side);
    /* Near a resonance, the rounding of lambda and the eigenvalues counts too. */
    if (input->problem.lambda > 0) allowed += 4 * DBL_EPSILON * norms.matrix * norms.inverse * size;
    const double error = largest_difference(got.u, exact.u, count);
    require(error <= allowed,
            "%s; batch %d, layouts %d %d, in place %d, threads %d: error %g, allowed %g",
            describe(&input->problem), (int)input->batch, how.f_layout, how.u_layout, how.in_place,
            how.threads, error, allowed);
    require_offsets(input, &got, &exact, norms.right_side);
    free_solution(&got);
    free_solution(&exact);
}

void check_region_trial(trial *run) {
    const fields *input = run->input;
    oracle_norms norms;
    rapel_plan_info info;
    solution exact = solve_assembled(input, &norms);
    solution got = solve_trial(run);
    require_ok(rapel_plan_get_info(run->plan, &info));
    const int64_t count = input->batch * problem_points(&input->problem);
    /* An iteration stops at the documented residual, and not at rounding error. */
    const double residual = info.approach != RAPEL_CONJUGATE_GRADIENTS ? variant_epsilon()
                            : variant.precision == RAPEL_F32           ? 1e-6
                                                                       : 1e-13;
    const double allowed = 64 * variant_epsilon() * largest(exact.u, count) +
                           residual * norms.inverse * norms.right_side;
    const double error = largest_difference(got.u, exact.u, count);
    require(error <= allowed, "%s; mask kind %d, %s, border %d, k %d, c %d: error %g, allowed %g",
            describe(&input->problem), input->problem.mask ? (int)input->problem.mask_kind : -1,
            rapel_approach_name(info.approach), info.border_points, input->k != NULL,
            input->c != NULL, error, allowed);
    for (int64_t member = 0; member < input->batch; member++)
        require(isnan(exact.offset[member]) || fabs(got.offset[member] - exact.offset[member]) <=
                                                   8 * variant_epsilon() * norms.right_side,
                "%s: offset %g, not %g", describe(&input->problem), got.offset[member],
                exact.offset[member]);
    free_solution(&got);
    free_solution(&exact);
}

void check_region_fields(const fields *input, usage how) {
    trial run = begin_trial(input, how);
    check_region_trial(&run);
    end_trial(&run);
}

void check_problem(const rapel_problem *problem, int64_t batch, usage how) {
    fields input = random_fields(problem, batch, true, (uint64_t)problem_points(problem));
    check_fields(&input, how);
    free_fields(&input);
}

void check_large_fields(const fields *input, usage how, double epsilons) {
    solution exact = solve_spectrally(input);
    solution got = solve_once(input, how);
    const double error = relative_error(input, &got, &exact) / variant_epsilon();
    require(error <= epsilons, "%s; layouts %d %d, threads %d: error of %g epsilons",
            describe(&input->problem), how.f_layout, how.u_layout, how.threads, error);
    require_offsets(input, &got, &exact,
                    largest(input->f, input->batch * problem_points(&input->problem)));
    free_solution(&got);
    free_solution(&exact);
}
