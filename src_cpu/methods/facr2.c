/* FACR(2) as one decomposition of the kept rows (stages/facr2.h). For each mode, eliminating the
 * three rows of every subdomain leaves a tridiagonal system between the kept rows: its Schur
 * complement. */
#include "methods/methods.h"

static rapel_facr2 facr2_of(const rapel_grid *grid, rapel_axis_order order) {
    const rapel_grid_axis *across = &grid->axis[order.axis[2]];
    const double ratio = across->spacing / grid->axis[order.axis[0]].spacing;
    return (rapel_facr2){across->line, ratio * ratio,
                         -grid->lambda * across->spacing * across->spacing};
}

bool rapel_can_fuse_facr2(const rapel_grid *grid, rapel_axis_order order,
                          rapel_precision precision) {
    const rapel_grid_axis *across = &grid->axis[order.axis[2]];
    const int64_t fewest_rows = 64;
    if (grid->dims != 2 || !rapel_grid_is_plain(grid) || rapel_grid_scales_data(grid) ||
        grid->lambda > 0 || across->line.n < fewest_rows)
        return false;
    /* The kept rows' systems grow as the fourth power of a mode's shift, and the squared spacing is
     * rounded to the precision. Both must stay well inside float's range. */
    const rapel_facr2 facr2 = facr2_of(grid, order);
    if (facr2.ratio > 20 || facr2.shift > 100 || fabs(log10(across->spacing)) > 7) return false;
    /* The ends of a row must be out of each other's reach. */
    for (int last = 0; last < 2; last++) {
        const rapel_line subdomain = rapel_subdomain_line(&facr2, last);
        if (subdomain.n > 0 &&
            fmax(rapel_subdomain_reach(&facr2, &subdomain, 0, precision), 16) + 16 >
                (double)grid->axis[order.axis[0]].line.n)
            return false;
    }
    return true;
}

/* What eliminated rows leave to the next one: a link to where they began, and more excess. */
typedef struct {
    double link, excess;
} remainder_of_rows;

static remainder_of_rows eliminate(remainder_of_rows before, double shift, int64_t rows) {
    for (; rows > 0; rows--) {
        const double excess = shift + before.excess;
        const double pivot = 1 + before.link + excess;
        before = (remainder_of_rows){before.link / pivot, excess / pivot};
    }
    return before;
}

typedef struct {
    rapel_facr2 facr2;
    const double *mode_shifts;
} kept_system;

/* Divided by the link between kept rows. */
static rapel_system_terms kept_terms(const void *context, int64_t mode, int64_t plane) {
    (void)plane;
    const kept_system *system = context;
    const rapel_family rows = rapel_family_of_line(&system->facr2.across);
    const double shift = system->mode_shifts[mode] + system->facr2.shift;
    const remainder_of_rows subdomain =
        eliminate((remainder_of_rows){1, 0}, shift, RAPEL_SUBDOMAIN_ROWS);
    rapel_system_terms terms = rapel_shift_terms((shift + 2 * subdomain.excess) / subdomain.link);
    terms.gain = 1 / subdomain.link;
    const int64_t tail = rapel_subdomain_line(&system->facr2, true).n;
    if (rows.periodic) {
        if (tail == RAPEL_SUBDOMAIN_ROWS) return terms;
        const remainder_of_rows closing = eliminate((remainder_of_rows){1, 0}, shift, tail);
        terms.wrap_link = closing.link / subdomain.link;
        terms.end_excess[0] = terms.end_excess[1] =
            (closing.excess - subdomain.excess) / subdomain.link;
        return terms;
    }
    /* The excess of each end's kept row, but for that of the subdomain on its inner side. */
    double ends[2] = {rapel_row_equation(&rows.first, shift).excess,
                      rapel_row_equation(&rows.last, shift).excess};
    if (tail > 0)
        ends[1] =
            shift +
            eliminate((remainder_of_rows){0, ends[1] / (1 + ends[1])}, shift, tail - 1).excess;
    for (int side = 0; side < 2; side++)
        terms.end_excess[side] = (ends[side] - shift - subdomain.excess) / subdomain.link;
    return terms;
}

rapel_status rapel_add_facr2(rapel_schedule *schedule, const rapel_grid *grid,
                             rapel_axis_order order, rapel_arena *scratch) {
    const rapel_grid_axis *across = &grid->axis[order.axis[2]];
    kept_system *system = NULL;
    double *mode_shifts = NULL;
    RAPEL_NEW(system, scratch, 1);
    RAPEL_TRY(rapel_axis_shifts(grid, order.axis[0], across->spacing, scratch, &mode_shifts));
    *system = (kept_system){facr2_of(grid, order), mode_shifts};
    rapel_view kept = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    kept.n[2] = rapel_kept_rows(&system->facr2);
    kept.stride[2] *= RAPEL_FACR2_STRIDE;
    const rapel_end end =
        rapel_line_is_periodic(&across->line) ? RAPEL_END_PERIODIC : RAPEL_END_NEUMANN_FACE;
    rapel_add_stage(schedule, RAPEL_STAGE_DECOMPOSE)->decomposition =
        (rapel_decomposition){.source = rapel_grid_source(grid, order),
                              .target = kept,
                              .transforms = 1,
                              .line = {grid->axis[order.axis[0]].line},
                              .family = rapel_family_of_line(&(rapel_line){kept.n[2], {end, end}}),
                              .spacing = across->spacing,
                              .system = kept_terms,
                              .context = system,
                              .has_gains = true,
                              .singular = rapel_grid_is_singular(grid),
                              .is_facr2 = true,
                              .facr2 = system->facr2};
    return RAPEL_OK;
}
