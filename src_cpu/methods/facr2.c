/* FACR(2) by gaps: a decomposition of the kept rows, whose systems stand for the gaps too. */
#include "methods/methods.h"

static rapel_gaps gaps_of(const rapel_grid *grid, rapel_axis_order order) {
    const rapel_grid_axis *across = &grid->axis[order.axis[2]];
    const double ratio = across->spacing / grid->axis[order.axis[0]].spacing;
    return (rapel_gaps){across->line, ratio * ratio,
                        -grid->lambda * across->spacing * across->spacing};
}

bool rapel_can_leave_gaps(const rapel_grid *grid, rapel_axis_order order,
                          rapel_precision precision) {
    const rapel_grid_axis *across = &grid->axis[order.axis[2]];
    const int64_t fewest_rows = 64;
    if (grid->dims != 2 || !rapel_grid_is_plain(grid) || rapel_grid_scales_data(grid) ||
        grid->lambda > 0 || across->line.n < fewest_rows)
        return false;
    /* The kept rows' systems grow as the fourth power of a mode's shift, and the squared spacing is
     * rounded to the precision. Both must stay well inside float's range. */
    const rapel_gaps gaps = gaps_of(grid, order);
    if (gaps.ratio > 20 || gaps.shift > 100 || fabs(log10(across->spacing)) > 7) return false;
    /* The ends of a row must be out of each other's reach. */
    for (int last = 0; last < 2; last++) {
        const rapel_line gap = rapel_gap_line(&gaps, last);
        if (gap.n > 0 && fmax(rapel_gap_reach(&gaps, &gap, 0, precision), 16) + 16 >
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
    rapel_gaps gaps;
    const double *mode_shifts;
} kept_system;

/* Divided by the link between kept rows. */
static rapel_chain_terms kept_terms(const void *context, int64_t mode, int64_t plane) {
    (void)plane;
    const kept_system *system = context;
    const rapel_chain rows = rapel_chain_of_line(&system->gaps.across);
    const double shift = system->mode_shifts[mode] + system->gaps.shift;
    const remainder_of_rows gap = eliminate((remainder_of_rows){1, 0}, shift, RAPEL_GAP_ROWS);
    rapel_chain_terms terms = rapel_shift_terms((shift + 2 * gap.excess) / gap.link);
    terms.gain = 1 / gap.link;
    const int64_t tail = rapel_gap_line(&system->gaps, true).n;
    if (rows.ring) {
        if (tail == RAPEL_GAP_ROWS) return terms;
        const remainder_of_rows closing = eliminate((remainder_of_rows){1, 0}, shift, tail);
        terms.ring_link = closing.link / gap.link;
        terms.leak[0] = terms.leak[1] = (closing.excess - gap.excess) / gap.link;
        return terms;
    }
    /* The excess of each end's kept row, but for that of the gap on its inner side. */
    double ends[2] = {rapel_row_equation(&rows.first, shift).excess,
                      rapel_row_equation(&rows.last, shift).excess};
    if (tail > 0)
        ends[1] =
            shift +
            eliminate((remainder_of_rows){0, ends[1] / (1 + ends[1])}, shift, tail - 1).excess;
    for (int side = 0; side < 2; side++)
        terms.leak[side] = (ends[side] - shift - gap.excess) / gap.link;
    return terms;
}

rapel_status rapel_add_gaps(rapel_schedule *schedule, const rapel_grid *grid,
                            rapel_axis_order order, rapel_arena *scratch) {
    const rapel_grid_axis *across = &grid->axis[order.axis[2]];
    kept_system *system = NULL;
    double *mode_shifts = NULL;
    RAPEL_NEW(system, scratch, 1);
    RAPEL_TRY(rapel_axis_shifts(grid, order.axis[0], across->spacing, scratch, &mode_shifts));
    *system = (kept_system){gaps_of(grid, order), mode_shifts};
    rapel_view kept = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    kept.n[2] = rapel_kept_rows(&system->gaps);
    kept.stride[2] *= RAPEL_GAP_PITCH;
    const rapel_end end =
        rapel_line_is_ring(&across->line) ? RAPEL_END_PERIODIC : RAPEL_END_NEUMANN_FACE;
    rapel_add_stage(schedule, RAPEL_STAGE_DECOMPOSE)->decomposition =
        (rapel_decomposition){.source = rapel_grid_source(grid, order),
                              .target = kept,
                              .transforms = 1,
                              .line = {grid->axis[order.axis[0]].line},
                              .chain = rapel_chain_of_line(&(rapel_line){kept.n[2], {end, end}}),
                              .spacing = across->spacing,
                              .system = kept_terms,
                              .context = system,
                              .has_gains = true,
                              .singular = rapel_grid_is_singular(grid),
                              .has_gaps = true,
                              .gaps = system->gaps};
    return RAPEL_OK;
}
