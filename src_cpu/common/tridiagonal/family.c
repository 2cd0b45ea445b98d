#include "tridiagonal/family.h"

#include <math.h>

static void close_end(rapel_family_row *row, int side, rapel_end end) {
    if (end == RAPEL_END_PERIODIC) return;
    *(side == 0 ? &row->lower : &row->upper) = 0;
    if (rapel_end_is_dirichlet(end)) row->excess += 2 / (double)rapel_end_half_steps(end);
    if (end == RAPEL_END_NEUMANN_NODE) row->mass /= 2;
}

rapel_family rapel_family_of_line(const rapel_line *line) {
    const rapel_family_row inner = {.lower = 1, .upper = 1, .mass = 1};
    rapel_family family = {.n = line->n,
                           .periodic = rapel_line_is_periodic(line),
                           .first = inner,
                           .inner = inner,
                           .last = inner};
    close_end(&family.first, 0, line->end[0]);
    if (line->n == 1) family.last = family.first;
    close_end(&family.last, 1, line->end[1]);
    if (line->n == 1) family.first = family.last;
    return family;
}

rapel_status rapel_family_partition(const rapel_family *whole, int64_t begin, int64_t end,
                                    rapel_arena *arena, rapel_family *partition) {
    *partition = *whole;
    partition->n = end - begin;
    partition->periodic = false;
    partition->first = *rapel_family_row_at(whole, begin);
    partition->first.lower = 0;
    partition->last = partition->n > 1 ? *rapel_family_row_at(whole, end - 1) : partition->first;
    if (!whole->rows) return RAPEL_OK;
    rapel_family_row *rows =
        rapel_arena_copy(arena, whole->rows + begin, partition->n, sizeof *rows);
    if (!rows) return RAPEL_ERROR_MEMORY;
    rows[0].lower = 0;
    partition->rows = rows;
    return RAPEL_OK;
}

static rapel_family_row per_mass(rapel_family_row row, double scale) {
    scale /= row.mass;
    return (rapel_family_row){.lower = row.lower * scale,
                              .upper = row.upper * scale,
                              .excess = row.excess * scale,
                              .mass = 1};
}

rapel_status rapel_family_per_mass(rapel_family *family, double scale, rapel_arena *arena) {
    family->first = per_mass(family->first, scale);
    family->inner = per_mass(family->inner, scale);
    family->last = per_mass(family->last, scale);
    if (!family->rows) return RAPEL_OK;
    rapel_family_row *rows = NULL;
    RAPEL_NEW(rows, arena, family->n);
    for (int64_t j = 0; j < family->n; j++) rows[j] = per_mass(family->rows[j], scale);
    family->rows = rows;
    return RAPEL_OK;
}

rapel_status rapel_family_mass_band(const rapel_family *family, rapel_precision precision,
                                    rapel_arena *arena, const void **band) {
    void *values = rapel_arena_allocate(arena, 3 * family->n, rapel_real_size(precision));
    if (!values) return RAPEL_ERROR_MEMORY;
    for (int64_t i = 0; i < family->n; i++) {
        const rapel_family_row *row = rapel_family_row_at(family, i);
        rapel_real_set(values, 3 * i, precision, row->mass_lower);
        rapel_real_set(values, 3 * i + 1, precision, row->mass - row->mass_lower - row->mass_upper);
        rapel_real_set(values, 3 * i + 2, precision, row->mass_upper);
    }
    *band = values;
    return RAPEL_OK;
}

bool rapel_needs_fallback(const rapel_family *family, const rapel_system_terms *terms) {
    /* The last pivot's inverse must stay well inside float's range. */
    const double least_excess = 1e-20;
    /* A negative end excess only takes back part of the shift. */
    const double end_excesses = family->first.excess + family->last.excess +
                                fmax(terms->end_excess[0], 0) + fmax(terms->end_excess[1], 0);
    /* On an uneven periodic axis, rounding the pivots acts as an end excess, which must be small
     * beside the shift.
     */
    const bool uneven_periodic = family->periodic && terms->wrap_link != 1;
    if (uneven_periodic && terms->shift * (double)family->n < 0.01) return true;
    return terms->shift < -1.001 * family->least_excess ||
           (!family->has_excess && terms->shift + terms->angular + end_excesses < least_excess);
}
