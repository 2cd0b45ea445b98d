/* Measures a scheme while planning, on right-hand sides of our own.
 *
 * A direct solve's error is rounding in the box's response, amplified by the matrix. It grows with
 * that response, which is largest for a right-hand side of one sign. So the probes are positive,
 * with a slope and some noise: two sources, since one may be lucky in its rounding, and values for
 * all that holds u. The correction that a step of refinement makes is the error of the answer
 * before it. */
#include "region/state.h"

enum { RISING_SOURCE, OTHER_SOURCE, HELD_VALUES, PROBE_KINDS, MOST_REFINEMENTS = 12 };

typedef struct {
    rapel_region *region;
    rapel_executor *executor;
    rapel_member members[PROBE_KINDS];
    int count;
    double value_size, stiffness; /* the first times the second is the sources' size */
    double resonance; /* the most by which u has exceeded f / lambda, if lambda is positive */
} probes;

static rapel_status upload_pattern(const probes *p, int64_t count, double size,
                                   rapel_arena *scratch, void **pattern) {
    const rapel_precision precision = p->region->domain.precision;
    const int64_t bytes = count * rapel_real_size(precision);
    char *values = NULL;
    RAPEL_NEW(values, scratch, bytes);
    for (int64_t i = 0; i < count; i++) {
        const double noise = fmod(0.6180339887498949 * (double)i * (double)i, 1);
        rapel_real_set(values, i, precision, size * (4 * (double)i / (double)count + noise) / 5);
    }
    RAPEL_TRY(p->region->table->allocate(p->executor, bytes, pattern));
    return p->region->table->copy(p->executor, *pattern, values, bytes, RAPEL_UPLOAD);
}

/* A value at a point depends on i + 2 j + 3 k, so a short table holds the whole grid's. */
static rapel_status fill_points(probes *p, rapel_arena *scratch) {
    const rapel_domain *domain = &p->region->domain;
    const int64_t count = domain->axis[0].n + 2 * domain->axis[1].n + 3 * domain->axis[2].n;
    rapel_strided *rising = &p->members[RISING_SOURCE].f;
    rapel_strided *fixed = &p->members[HELD_VALUES].held.fixed;
    *rising = *fixed = (rapel_strided){.stride = {1, 2, 3}};
    RAPEL_TRY(upload_pattern(p, count, p->value_size * p->stiffness / domain->gain, scratch,
                             &rising->data));
    p->members[OTHER_SOURCE].f = (rapel_strided){
        (char *)rising->data + (count - 1) * rapel_real_size(domain->precision), {-1, -2, -3}};
    /* Equal values all round the same way. A part that floats or is loose would only lose them. */
    if (!rapel_region_floats(p->region) && !p->region->shape.parts.any_loose)
        p->members[OTHER_SOURCE].f = (rapel_strided){p->members[OTHER_SOURCE].f.data};
    if (p->region->shape.lists[RAPEL_RUNS_FIXED].count == 0) return RAPEL_OK;
    p->count = PROBE_KINDS;
    return upload_pattern(p, count, p->value_size, scratch, &fixed->data);
}

static rapel_status fill_sides(probes *p, rapel_arena *scratch) {
    const rapel_domain *domain = &p->region->domain;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_domain_axis *axis = &domain->axis[side / 2];
        void *data = NULL;
        if (axis->pull[side % 2] == 0) continue;
        RAPEL_TRY(upload_pattern(p, rapel_domain_points(domain) / axis->n,
                                 p->value_size * axis->pull[side % 2], scratch, &data));
        p->members[HELD_VALUES].boundary[side] = data;
        p->count = PROBE_KINDS;
    }
    return RAPEL_OK;
}

/* The sizes keep the right-hand side and the solution equally far from one. */
static rapel_status fill_probes(probes *p, rapel_arena *scratch) {
    const rapel_region *region = p->region;
    void *workspace = NULL;
    p->stiffness = rapel_lowest_mode(region) + fabs(region->scheme.box.lambda);
    p->value_size = 1 / sqrt(p->stiffness / region->domain.gain);
    p->count = HELD_VALUES;
    RAPEL_TRY(region->table->open(&p->executor, &region->separable->target, 1));
    RAPEL_TRY(region->table->begin(p->executor, NULL));
    if (region->separable->target.callers_workspace)
        RAPEL_TRY(region->table->allocate(p->executor, region->separable->facts.workspace_bytes,
                                          &workspace));
    for (int kind = 0; kind < PROBE_KINDS; kind++)
        p->members[kind] = (rapel_member){.stream = region->stream, .workspace = workspace};
    RAPEL_TRY(fill_points(p, scratch));
    RAPEL_TRY(fill_sides(p, scratch));
    return region->table->end(p->executor, true);
}

static rapel_status open_probes(probes *p, rapel_region *region) {
    rapel_arena scratch = {0};
    *p = (probes){.region = region};
    const rapel_status status = fill_probes(p, &scratch);
    rapel_arena_release(&scratch);
    return status;
}

static rapel_status close_probes(const probes *p, rapel_status status) {
    status = rapel_region_end(p->region, true, status);
    if (p->executor) p->region->table->close(p->executor);
    return status;
}

/* Refines once, and gives the relative error of the answer before that. */
static rapel_status next_error(probes *p, int kind, double *error) {
    rapel_region *region = p->region;
    double sizes[2];
    RAPEL_TRY(rapel_advance(region->callers->progress, 0));
    RAPEL_TRY(rapel_refine(region, &p->members[kind]));
    RAPEL_TRY(rapel_total_open(
        region,
        RAPEL_OPERATION(size_pair, .x = region->vectors.response, .y = region->vectors.direction),
        sizes, 2));
    /* The fixed values are part of the answer. */
    const double size = fmax(sizes[1], p->members[kind].held.fixed.data ? p->value_size / 2 : 0);
    *error = !isfinite(size) ? INFINITY : sizes[0] == 0 ? 0 : sizes[0] / size;
    /* The size of a wrong answer says nothing about the problem. */
    if (kind != HELD_VALUES && *error < 0.1)
        p->resonance =
            fmax(p->resonance, region->domain.lambda / p->stiffness * size / p->value_size);
    return RAPEL_OK;
}

static rapel_status first_error(probes *p, double *worst) {
    *worst = 0;
    for (int kind = 0; kind < p->count; kind++) {
        double error = 0;
        RAPEL_TRY(rapel_begin_refinement(p->region, &p->members[kind]));
        RAPEL_TRY(next_error(p, kind, &error));
        *worst = fmax(*worst, error);
    }
    return RAPEL_OK;
}

/* Refines one probe for as long as that helps. Raises `steps` and `worst` to what it took and left.
 */
static rapel_status refine_probe(probes *p, int kind, double aim, int *steps, double *worst) {
    double error = INFINITY;
    int taken = -1;
    RAPEL_TRY(rapel_begin_refinement(p->region, &p->members[kind]));
    while (error > aim && taken < MOST_REFINEMENTS) {
        double next = 0;
        RAPEL_TRY(next_error(p, kind, &next));
        if (!(next < error / 3)) break;
        error = next;
        taken++;
    }
    *steps = (int)rapel_max(*steps, taken);
    *worst = fmax(*worst, error);
    return RAPEL_OK;
}

static rapel_status fit_corrections(probes *p, double aim, double *error) {
    rapel_scheme *scheme = &p->region->scheme;
    double plain = 0;
    RAPEL_TRY(first_error(p, &plain));
    *error = plain;
    if (*error <= aim) return RAPEL_OK;
    scheme->corrects_charges = true;
    RAPEL_TRY(first_error(p, error));
    /* After a great loss, other right-hand sides are not mended as well as the probes are. */
    if (*error <= aim && plain <= 1000 * aim) return RAPEL_OK;
    scheme->refinements = 1;
    scheme->corrects_charges = *error < plain / 30;
    *error = 0;
    for (int kind = 0; kind < p->count; kind++)
        RAPEL_TRY(refine_probe(p, kind, aim / 2, &scheme->refinements, error));
    /* Many steps mean a slow rate, and other right-hand sides may have a slower one. */
    scheme->refinements += scheme->refinements / 3;
    return RAPEL_OK;
}

/* About what a solve of the box leaves, which grows slowly with its longest axis. */
static double error_of_box(const rapel_domain *domain) {
    const int64_t n = rapel_max(rapel_max(domain->axis[0].n, domain->axis[1].n), domain->axis[2].n);
    return 8 * sqrt((double)rapel_max(n, 4)) * rapel_real_epsilon(domain->precision);
}

/* Near a resonance, rounding lambda alone costs as much as u is amplified. */
rapel_status rapel_probe_direct_solve(rapel_region *region, bool *is_accurate) {
    const double allowed = region->domain.precision == RAPEL_F32 ? 2e-6 : 1e-13;
    const double aim = fmin(allowed, error_of_box(&region->domain));
    double error = INFINITY;
    probes p;
    rapel_status status = open_probes(&p, region);
    if (status == RAPEL_OK) status = fit_corrections(&p, aim, &error);
    *is_accurate = error <= fmin(allowed * fmax(1, p.resonance), 1e-2);
    return close_probes(&p, status);
}

/* The matrix belongs to the problem without k and c, at the box's lambda. */
rapel_status rapel_probe_preconditioner(rapel_region *region, bool *serves) {
    RAPEL_TRY(rapel_prepare_parts(region));
    const rapel_domain domain = region->domain;
    const bool any_loose = region->shape.parts.any_loose;
    double error = INFINITY;
    probes p;
    region->domain.k.data = region->domain.c.data = NULL;
    region->domain.k_is_on_faces = false;
    region->domain.lambda = region->scheme.box.lambda;
    region->shape.parts.any_loose = false;
    rapel_status status = open_probes(&p, region);
    if (status == RAPEL_OK) status = first_error(&p, &error);
    region->domain = domain;
    region->shape.parts.any_loose = any_loose;
    *serves = error < 1e-2;
    return close_probes(&p, status);
}

rapel_status rapel_probe_iteration(rapel_region *region, int limit, bool *converges) {
    probes p;
    RAPEL_TRY(rapel_prepare_region(region));
    rapel_status status = open_probes(&p, region);
    if (status == RAPEL_OK)
        status = rapel_iterate(region, &p.members[RISING_SOURCE], rapel_region_solution(region, 0),
                               limit);
    *converges = status == RAPEL_OK;
    return close_probes(&p, status == RAPEL_ERROR_NOT_CONVERGED ? RAPEL_OK : status);
}
