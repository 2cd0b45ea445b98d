#include "grid/chain.h"

#include <math.h>

static void close_end(rapel_chain_row *row, int side, rapel_end end) {
    if (end == RAPEL_END_PERIODIC) return;
    *(side == 0 ? &row->lower : &row->upper) = 0;
    if (rapel_end_is_dirichlet(end)) row->sink += 2 / (double)rapel_end_half_steps(end);
    if (end == RAPEL_END_NEUMANN_NODE) row->mass /= 2;
}

rapel_chain rapel_chain_of_line(const rapel_line *line) {
    const rapel_chain_row inner = {.lower = 1, .upper = 1, .mass = 1};
    rapel_chain chain = {.n = line->n,
                         .ring = rapel_line_is_ring(line),
                         .first = inner,
                         .inner = inner,
                         .last = inner};
    close_end(&chain.first, 0, line->end[0]);
    if (line->n == 1) chain.last = chain.first;
    close_end(&chain.last, 1, line->end[1]);
    if (line->n == 1) chain.first = chain.last;
    return chain;
}

rapel_status rapel_chain_piece(const rapel_chain *whole, int64_t begin, int64_t end,
                               rapel_arena *arena, rapel_chain *piece) {
    *piece = *whole;
    piece->n = end - begin;
    piece->ring = false;
    piece->first = *rapel_chain_row_at(whole, begin);
    piece->first.lower = 0;
    piece->last = piece->n > 1 ? *rapel_chain_row_at(whole, end - 1) : piece->first;
    if (!whole->rows) return RAPEL_OK;
    rapel_chain_row *rows = rapel_arena_copy(arena, whole->rows + begin, piece->n, sizeof *rows);
    if (!rows) return RAPEL_ERROR_MEMORY;
    rows[0].lower = 0;
    piece->rows = rows;
    return RAPEL_OK;
}

static rapel_chain_row per_mass(rapel_chain_row row, double scale) {
    scale /= row.mass;
    return (rapel_chain_row){.lower = row.lower * scale,
                             .upper = row.upper * scale,
                             .sink = row.sink * scale,
                             .mass = 1};
}

rapel_status rapel_chain_per_mass(rapel_chain *chain, double scale, rapel_arena *arena) {
    chain->first = per_mass(chain->first, scale);
    chain->inner = per_mass(chain->inner, scale);
    chain->last = per_mass(chain->last, scale);
    if (!chain->rows) return RAPEL_OK;
    rapel_chain_row *rows = NULL;
    RAPEL_NEW(rows, arena, chain->n);
    for (int64_t j = 0; j < chain->n; j++) rows[j] = per_mass(chain->rows[j], scale);
    chain->rows = rows;
    return RAPEL_OK;
}

rapel_status rapel_chain_mass_band(const rapel_chain *chain, rapel_precision precision,
                                   rapel_arena *arena, const void **band) {
    void *values = rapel_arena_allocate(arena, 3 * chain->n, rapel_real_size(precision));
    if (!values) return RAPEL_ERROR_MEMORY;
    for (int64_t i = 0; i < chain->n; i++) {
        const rapel_chain_row *row = rapel_chain_row_at(chain, i);
        rapel_real_set(values, 3 * i, precision, row->mass_lower);
        rapel_real_set(values, 3 * i + 1, precision, row->mass - row->mass_lower - row->mass_upper);
        rapel_real_set(values, 3 * i + 2, precision, row->mass_upper);
    }
    *band = values;
    return RAPEL_OK;
}

bool rapel_chain_needs_care(const rapel_chain *chain, const rapel_chain_terms *terms) {
    /* The last pivot's inverse must stay well inside float's range. */
    const double least_excess = 1e-20;
    /* A negative leak only takes back part of the shift. */
    const double leaks =
        chain->first.sink + chain->last.sink + fmax(terms->leak[0], 0) + fmax(terms->leak[1], 0);
    /* On an uneven ring, rounding the pivots acts as a leak, which must be small beside the shift.
     */
    const bool uneven_ring = chain->ring && terms->ring_link != 1;
    if (uneven_ring && terms->shift * (double)chain->n < 0.01) return true;
    return terms->shift < -1.001 * chain->least_sink ||
           (!chain->has_sinks && terms->shift + terms->bend + leaks < least_excess);
}
