/* Reduction solves A + c T for c between -2 and 2 without pivoting. That is safe if both ends of
 * the range are diagonally dominant with the same signs, for then so is all between them. */
#include "api/check.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    double lower, diagonal, upper;
} band_row;

static band_row row_of(const rapel_block_system *system, const rapel_tridiagonal *matrix,
                       int64_t i) {
    if (!matrix->diagonal) return (band_row){0, 1, 0};
    return (band_row){
        matrix->lower && (i > 0 || system->cyclic) ? matrix->lower[i] : 0, matrix->diagonal[i],
        matrix->upper && (i < system->n - 1 || system->cyclic) ? matrix->upper[i] : 0};
}

static band_row factor_row(const rapel_block_system *system, double c, int64_t i) {
    const band_row a = row_of(system, &system->a, i);
    const band_row t = row_of(system, &system->t, i);
    return (band_row){a.lower + c * t.lower, a.diagonal + c * t.diagonal, a.upper + c * t.upper};
}

static double row_sum(band_row row) {
    return row.lower + row.upper + row.diagonal;
}

/* What the caller's own rounding may have done to a row that should balance. */
static double rounding_of(const rapel_block_system *system, int64_t i) {
    return 4 * DBL_EPSILON *
           (fabs(row_of(system, &system->a, i).diagonal) +
            2 * fabs(row_of(system, &system->t, i).diagonal));
}

static double dominance(band_row row) {
    return fabs(row.diagonal) - fabs(row.lower) - fabs(row.upper);
}

static rapel_status check_row(const rapel_block_system *system, int64_t i) {
    for (int which = 0; which < 2; which++)
        if (!isfinite(dominance(row_of(system, which == 0 ? &system->a : &system->t, i))))
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: row %" PRId64 " has a NaN or an infinity",
                              which == 0 ? "a" : "t", i);
    const band_row plus = factor_row(system, 2, i);
    const band_row minus = factor_row(system, -2, i);
    const double slack = rounding_of(system, i);
    const double sign = row_of(system, &system->a, i).diagonal > 0 ? 1 : -1;
    if (fmin(dominance(plus), dominance(minus)) < -slack ||
        fmin(sign * plus.diagonal, sign * minus.diagonal) < -slack)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "a: row %" PRId64
                          " is not diagonally dominant enough for cyclic reduction, which "
                          "needs A + 2T and A - 2T dominant with diagonals of one sign",
                          i);
    return RAPEL_OK;
}

/* A dominant matrix is regular if every row leads, by nonzero entries, to a strictly dominant one.
 */
static rapel_status check_regular(const rapel_block_system *system, double c, bool *anchored) {
    const int64_t n = system->n;
    for (int64_t i = 0; i < n; i++)
        anchored[i] = dominance(factor_row(system, c, i)) > rounding_of(system, i);
    for (int64_t i = 1; i < 2 * n; i++)
        if (anchored[(i - 1) % n] && factor_row(system, c, i % n).lower != 0)
            anchored[i % n] = true;
    for (int64_t i = 2 * n - 2; i >= 0; i--)
        if (anchored[(i + 1) % n] && factor_row(system, c, i % n).upper != 0)
            anchored[i % n] = true;
    for (int64_t i = 0; i < n; i++)
        if (!anchored[i])
            return RAPEL_FAIL(RAPEL_ERROR_SINGULAR,
                              "a: A %+g T is nowhere strictly dominant around row %" PRId64
                              ", so the system may be singular; rapel_plan_create takes singular "
                              "Poisson problems",
                              c, i);
    return RAPEL_OK;
}

static rapel_status check_factors(const rapel_block_system *system, const rapel_line *line,
                                  rapel_arena *scratch) {
    bool *anchored = NULL;
    RAPEL_NEW(anchored, scratch, system->n);
    for (int64_t i = 0; i < system->n; i++) RAPEL_TRY(check_row(system, i));
    /* The ends of the range occur only as the line's first and last mode. */
    RAPEL_TRY(check_regular(system, 2 - rapel_line_eigenvalue(line, 0), anchored));
    RAPEL_TRY(check_regular(system, 2 - rapel_line_eigenvalue(line, line->n - 1), anchored));
    return check_regular(system, 0, anchored);
}

static rapel_family_row family_row(const rapel_block_system *system, int64_t i) {
    const band_row factor = factor_row(system, 2, i);
    const band_row t = row_of(system, &system->t, i);
    const double excess = fabs(row_sum(factor)) <= rounding_of(system, i) ? 0 : -row_sum(factor);
    return (rapel_family_row){.lower = factor.lower,
                              .upper = factor.upper,
                              .excess = excess,
                              .mass = row_sum(t),
                              .mass_lower = t.lower,
                              .mass_upper = t.upper};
}

static bool are_equal(rapel_family_row a, rapel_family_row b) {
    return a.lower == b.lower && a.upper == b.upper && a.excess == b.excess && a.mass == b.mass &&
           a.mass_lower == b.mass_lower && a.mass_upper == b.mass_upper;
}

/* Whether the pivots converge, as they do on a uniform grid. */
static bool is_uniform(const rapel_family *family) {
    const rapel_family_row inner = family->inner;
    bool uniform = family->n > 2 && inner.lower == inner.upper &&
                   inner.mass_lower == inner.mass_upper && inner.upper > 0 &&
                   inner.upper > 4 * inner.mass_upper && inner.mass > 0;
    for (int64_t i = family->periodic ? 0 : 1;
         i < (family->periodic ? family->n : family->n - 1) && uniform; i++)
        uniform = are_equal(family->rows[i], inner);
    return uniform && family->first.upper > 0 && family->first.excess >= 0 &&
           family->first.mass > 0;
}

static rapel_status check_shape(const rapel_block_system *system) {
    if (system->n < 1 || system->n > INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "n: is %" PRId64 ", but must be from 1 to 2^31 - 1",
                          system->n);
    if (system->blocks < 1 || system->blocks > INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "blocks: is %" PRId64 ", but must be from 1 to 2^31 - 1", system->blocks);
    if (!system->a.diagonal) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "a.diagonal: is NULL");
    if (!system->t.diagonal && (system->t.lower || system->t.upper))
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "t.diagonal: is NULL, which means the identity, but t has other bands");
    if ((unsigned)system->boundary[0] > RAPEL_PERIODIC ||
        (unsigned)system->boundary[1] > RAPEL_PERIODIC)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                          "boundary: a block system's ends are Dirichlet, Neumann or periodic");
    RAPEL_TRY(rapel_check_axis(
        &(rapel_axis){.n = 1, .hi = 1, .boundary = {system->boundary[0], system->boundary[1]}},
        "system"));
    if (system->blocks == 1 && system->boundary[0] == RAPEL_NEUMANN &&
        system->boundary[1] == RAPEL_NEUMANN)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "blocks: two Neumann ends need at least 2");
    return RAPEL_OK;
}

rapel_status rapel_check_block_shape(const rapel_block_system *system, rapel_precision precision,
                                     rapel_grid *grid) {
    RAPEL_TRY(check_shape(system));
    /* Only the sizes matter. Periodic axes take no boundary data. */
    rapel_problem arrays = {.dims = 2, .lambda = -1};
    for (int axis = 0; axis < 2; axis++)
        arrays.axis[axis] = (rapel_axis){.n = axis == 0 ? system->n : system->blocks,
                                         .hi = 1,
                                         .boundary = {RAPEL_PERIODIC, RAPEL_PERIODIC}};
    grid->lambda = arrays.lambda;
    return rapel_check_problem(&arrays, precision, NULL, grid);
}

rapel_status rapel_check_blocks(const rapel_block_system *system, rapel_arena *scratch,
                                rapel_blocks *blocks) {
    static const rapel_end ends[] = {[RAPEL_DIRICHLET] = RAPEL_END_DIRICHLET_NODE,
                                     [RAPEL_NEUMANN] = RAPEL_END_NEUMANN_NODE,
                                     [RAPEL_PERIODIC] = RAPEL_END_PERIODIC};
    const int64_t n = system->n;
    blocks->line =
        (rapel_line){system->blocks, {ends[system->boundary[0]], ends[system->boundary[1]]}};
    RAPEL_TRY(check_factors(system, &blocks->line, scratch));
    rapel_family_row *rows = NULL;
    RAPEL_NEW(rows, scratch, n);
    for (int64_t i = 0; i < n; i++) rows[i] = family_row(system, i);
    blocks->family = (rapel_family){.n = n,
                                    .periodic = system->cyclic != 0,
                                    .has_mass_matrix = system->t.diagonal != NULL,
                                    .first = rows[0],
                                    .inner = rows[n / 2],
                                    .last = rows[n - 1],
                                    .rows = rows};
    if (is_uniform(&blocks->family)) blocks->family.rows = NULL;
    return RAPEL_OK;
}
