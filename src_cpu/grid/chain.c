#include "grid/chain.h"

static void close_end(rapel_chain_row *row, int side, rapel_end end, double link) {
    if (end == RAPEL_END_PERIODIC) return;
    *(side == 0 ? &row->lower : &row->upper) = 0;
    if (rapel_end_is_dirichlet(end)) row->sink += 2 * link / (double)rapel_end_half_steps(end);
    if (end == RAPEL_END_NEUMANN_NODE) row->mass /= 2;
}

rapel_chain rapel_chain_of_line(const rapel_line *line, double link) {
    const rapel_chain_row inner = {.lower = link, .upper = link, .mass = 1};
    rapel_chain chain = {.n = line->n,
                         .ring = rapel_line_is_ring(line),
                         .first = inner,
                         .inner = inner,
                         .last = inner};
    close_end(&chain.first, 0, line->end[0], link);
    if (line->n == 1) chain.last = chain.first;
    close_end(&chain.last, 1, line->end[1], link);
    if (line->n == 1) chain.first = chain.last;
    return chain;
}

bool rapel_chain_needs_care(const rapel_chain *chain, const rapel_chain_terms *terms) {
    /* The last pivot's inverse must stay well inside float's range. */
    const double least_excess = 1e-20;
    const double leaks = chain->first.sink + chain->last.sink + terms->leak[0] + terms->leak[1];
    return terms->shift < 0 || terms->shift + leaks < least_excess;
}
