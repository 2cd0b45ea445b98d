/* Chooses between the dense matrix and the iteration, and prepares either. */
#include "common/base/lapack.h"
#include "common/grid/packing.h"
#include "region/state.h"

#include <inttypes.h>

typedef struct {
    bool iterates, has_matrix;
    double box_lambda;
} choice;

/* Fills the assembled arrays, if there are any, and finds the parts that nothing holds. */
static rapel_status assemble(rapel_region *region) {
    const int64_t parts = region->outline.parts;
    if (region->box->target.estimating || region->lists[RAPEL_RUNS_OPEN].count == 0)
        return RAPEL_OK;
    region->assembled.unit = region->survey.k / pow(region->callers->axis[0].spacing, 2);
    rapel_pass pass = rapel_pass_over(region, RAPEL_RUNS_OPEN, RAPEL_PASS_ASSEMBLE);
    pass.a = 1 / region->assembled.unit;
    pass.b = region->survey.k;
    pass.flag = rapel_scaling_pays(region, &region->survey);
    RAPEL_TRY(rapel_run_pass(region, &pass));
    RAPEL_TRY(rapel_add_up_parts(region, 2));
    double *volumes = region->per_volume;
    const double *excesses = volumes + parts;
    RAPEL_TRY(region->table->copy(region->store, volumes, region->part_sums,
                                  2 * parts * (int64_t)sizeof(double), RAPEL_OUT_OF_STORE));
    double largest = 0;
    region->largest_free_part = -1;
    for (int64_t part = 0; part < parts; part++) {
        if (excesses[part] == 0 && volumes[part] > largest) {
            largest = volumes[part];
            region->largest_free_part = part;
        }
        region->per_volume[part] = excesses[part] == 0 ? 1 / volumes[part] : 0;
    }
    return rapel_region_upload(region, region->part_weights, region->per_volume,
                               parts * (int64_t)sizeof(double));
}

static rapel_status compile_with(rapel_region *region, choice chosen, rapel_arena *scratch) {
    const bool estimating = region->box->target.estimating;
    rapel_grid box = region->inner;
    rapel_capacitance matrix;
    box.lambda = chosen.box_lambda;
    if (chosen.iterates) RAPEL_TRY(rapel_region_reserve_vectors(region));
    RAPEL_TRY(rapel_reserve_batch(region, region->callers->batch, chosen.iterates));
    if (chosen.has_matrix) RAPEL_TRY(rapel_region_reserve_matrix(region));
    if (chosen.has_matrix && !estimating)
        RAPEL_TRY(rapel_invert_capacitance(
            &region->outline, &box, &region->box->target,
            !chosen.iterates && box.lambda == 0 ? region->per_volume : NULL, scratch, &matrix));
    RAPEL_TRY(rapel_box_compile(region->box, &box, NULL));
    region->inner = box;
    region->iterates = chosen.iterates;
    region->has_matrix = chosen.has_matrix;
    return chosen.has_matrix && !estimating ? rapel_region_keep_matrix(region, &matrix) : RAPEL_OK;
}

static rapel_status compile(rapel_region *region, choice chosen) {
    rapel_arena scratch = {0};
    const rapel_status status = compile_with(region, chosen, &scratch);
    rapel_arena_release(&scratch);
    return status;
}

static bool matrix_pays(const rapel_region *region, double lambda) {
    rapel_grid box = region->inner;
    box.lambda = lambda;
    return RAPEL_HAS_LAPACK && rapel_capacitance_pays(&region->outline, &box);
}

static rapel_status prepare_iteration(rapel_region *region, const rapel_survey *survey,
                                      double lambda) {
    choice chosen = {true, region->outline.border_points > 0 &&
                               region->box->options->approach == RAPEL_APPROACH_AUTO &&
                               matrix_pays(region, -1)};
    chosen.box_lambda = rapel_preconditioner_lambda(region, survey, lambda, chosen.has_matrix);
    return rapel_preconditioner_serves(region, chosen.box_lambda) ? RAPEL_OK
                                                                  : compile(region, chosen);
}

/* The direct solve would lose as many digits as the box is close to singular, though the region
 * may be far from it. */
static bool box_is_treacherous(const rapel_region *region, double lambda) {
    rapel_grid box = region->inner;
    box.lambda = 0;
    const bool floats = rapel_grid_is_singular(&box) || region->largest_free_part >= 0;
    box.lambda = lambda;
    return (floats && lambda != 0 && fabs(lambda) * pow(rapel_grid_extent(&box), 2) < 0.1) ||
           rapel_grid_is_near_resonance(&box, 1e-6);
}

static rapel_status prepare_directly(rapel_region *region, double lambda) {
    const int64_t border = region->outline.border_points;
    if (border > 0) RAPEL_TRY(rapel_require_lapack());
    if (border >= RAPEL_LARGEST_MATRIX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY,
                          "approach: a border of %" PRId64 " points is too large for "
                          "RAPEL_CAPACITANCE; RAPEL_CONJUGATE_GRADIENTS takes it",
                          border);
    rapel_grid box = region->inner;
    box.lambda = lambda;
    RAPEL_TRY(rapel_grid_check_resonance(&box));
    return compile(region, (choice){false, border > 0, lambda});
}

static rapel_status change_lambda(rapel_region *region, double lambda) {
    const rapel_approach named = region->box->options->approach;
    const bool has_border = region->outline.border_points > 0;
    const bool direct =
        named == RAPEL_CAPACITANCE ||
        (named == RAPEL_APPROACH_AUTO && !region->callers->has_coefficients &&
         (!has_border || (matrix_pays(region, lambda) && !box_is_treacherous(region, lambda))));
    const bool was_assembled = region->iterates;
    RAPEL_TRY(direct ? prepare_directly(region, lambda)
                     : prepare_iteration(region, &region->survey, lambda));
    region->domain.lambda = lambda;
    return direct || was_assembled ? RAPEL_OK : assemble(region);
}

static rapel_status check_coefficients(rapel_region *region, const rapel_domain *domain) {
    RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_OPEN, domain->k, "k", true));
    RAPEL_TRY(rapel_check_values(region, RAPEL_RUNS_WALL, domain->k, "k", true));
    return rapel_check_values(region, RAPEL_RUNS_OPEN, domain->c, "c", false);
}

static rapel_status change_coefficients(rapel_region *region, const void *k, const void *c) {
    const int64_t bytes =
        rapel_domain_points(&region->domain) * rapel_real_size(region->domain.precision);
    const bool estimating = region->box->target.estimating;
    rapel_domain given = region->domain;
    void **sources[] = {&given.k.data, &given.c.data};
    void **copies[] = {&region->k, &region->c};
    given.k.data = (void *)k;
    given.c.data = (void *)c;
    for (int i = 0; i < 2; i++) {
        if (!*sources[i]) continue;
        RAPEL_TRY(rapel_region_reserve(region, 1, bytes, copies[i]));
        if (!region->staged) continue;
        RAPEL_TRY(rapel_region_upload(region, region->batch.array[i], *sources[i], bytes));
        *sources[i] = region->batch.array[i];
    }
    rapel_survey survey = region->survey;
    if (!estimating) RAPEL_TRY(check_coefficients(region, &given));
    if (!estimating) RAPEL_TRY(rapel_survey_coefficients(region, &given, &survey));
    RAPEL_TRY(prepare_iteration(region, &survey, given.lambda));
    for (int i = 0; i < 2 && !estimating; i++) {
        if (!*sources[i]) continue;
        RAPEL_TRY(
            region->table->copy(region->store, *copies[i], *sources[i], bytes, RAPEL_WITHIN_STORE));
        *sources[i] = *copies[i];
    }
    region->domain = given;
    region->survey = survey;
    return assemble(region);
}

static rapel_status fill(rapel_region *region, const rapel_problem *problem) {
    RAPEL_TRY(rapel_region_fill_store(region));
    if (region->callers->has_coefficients)
        RAPEL_TRY(rapel_reserve_batch(region, region->callers->batch, true));
    if (region->staged)
        RAPEL_TRY(rapel_arena_bulk(&region->arena, rapel_grid_points(region->callers),
                                   rapel_real_size(region->domain.precision), &region->bounce));
    region->domain.lambda = problem->lambda;
    if (region->callers->has_coefficients)
        return change_coefficients(region, problem->k, problem->c);
    RAPEL_TRY(assemble(region));
    return change_lambda(region, problem->lambda);
}

rapel_status rapel_region_create(rapel_region **result, const rapel_problem *problem,
                                 const rapel_grid *grid, rapel_box *box) {
    rapel_arena arena = {.estimating = box->target.estimating};
    RAPEL_NEW(*result, &arena, 1);
    rapel_region *region = *result;
    const bool staged = box->target.host_grid != NULL;
    box->target.host_grid = NULL;
    *region = (rapel_region){.arena = arena,
                             .callers = grid,
                             .order = rapel_grid_memory_order(grid),
                             .outer = staged ? rapel_grid_packed(grid, grid->batch) : *grid,
                             .inner = rapel_grid_packed(grid, 1),
                             .box = box,
                             .staged = staged,
                             .survey = {.k = 1, .per_k = 1},
                             .largest_free_part = -1,
                             .table = box->backend->store};
    RAPEL_TRY(region->table->open(&region->store, &box->target, rapel_grid_points(grid)));
    RAPEL_TRY(rapel_trace_outline(problem, grid, box->target.precision, &region->arena,
                                  &region->outline));
    RAPEL_NEW(region->per_volume, &region->arena, 2 * region->outline.parts);
    RAPEL_TRY(rapel_advance(grid->progress, 0));
    RAPEL_TRY(region->table->begin(region->store, NULL));
    return rapel_region_end(region, true, fill(region, problem));
}

void rapel_region_destroy(rapel_region *region) {
    if (!region) return;
    if (region->store) region->table->close(region->store);
    if (region->batch.store) region->table->close(region->batch.store);
    rapel_arena_release(&region->arena);
}

rapel_status rapel_region_set_lambda(rapel_region *region, double lambda) {
    RAPEL_TRY(region->table->begin(region->store, NULL));
    return rapel_region_end(region, true, change_lambda(region, lambda));
}

rapel_status rapel_region_set_coefficients(rapel_region *region, const void *k, const void *c,
                                           void *stream) {
    RAPEL_TRY(region->table->begin(region->store, region->staged ? NULL : stream));
    return rapel_region_end(region, true, change_coefficients(region, k, c));
}

rapel_status rapel_region_set_layouts(rapel_region *region, const rapel_grid *grid) {
    RAPEL_TRY(region->table->begin(region->store, NULL));
    RAPEL_TRY(rapel_reserve_batch(region, grid->batch, region->iterates));
    if (!region->staged) region->outer = *grid;
    return RAPEL_OK;
}

void rapel_region_describe(const rapel_region *region, rapel_plan_info *info) {
    info->approach = region->iterates ? RAPEL_CONJUGATE_GRADIENTS : RAPEL_CAPACITANCE;
    info->border_points = region->has_matrix ? (int)region->outline.border_points : 0;
    info->singular = rapel_region_floats(region);
    info->host_bytes += (size_t)region->arena.bytes;
    *(region->table->in_host_memory ? &info->host_bytes : &info->device_bytes) +=
        (size_t)rapel_size_plus(region->store_bytes, region->batch.bytes);
}
