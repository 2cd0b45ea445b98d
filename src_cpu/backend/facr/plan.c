/* Tabulates the tridiagonal systems of FACR(2)'s subdomains. */
#include "backend/runtime/stages.h"

/* The kernels' sums and differences of three rows are the modes times the roots of these. */
static const double squared_norms[RAPEL_SUBDOMAIN_ROWS] = {4, 2, 4};

/* From t[-1] = y[-1] + m t[0] and t[n-1] = y[n-1] + m t[n], with each wall as a mirror. */
static void close_ends(const rapel_line *row, double m, double *low, double *high) {
    const double echo = m / ((1 - m) * (1 + m)); /* of y[-1] in t[0] */
    if (rapel_line_is_periodic(row)) {
        low[3] = high[0] = 1;
        high[3] = echo;
        return;
    }
    double mirror[2];
    for (int side = 0; side < 2; side++)
        mirror[side] = row->end[side] == RAPEL_END_DIRICHLET_NODE ? 0
                       : rapel_end_is_dirichlet(row->end[side])   ? -1
                                                                  : 1;
    if (row->end[0] == RAPEL_END_NEUMANN_NODE) {
        low[0] = 1 / echo;
        low[1] = -1 / m;
    } else {
        low[0] = (mirror[0] - m) / (1 - (mirror[0] - m) * echo);
    }
    if (row->end[1] == RAPEL_END_NEUMANN_NODE) {
        high[2] = echo / m;
        high[3] = echo;
    } else {
        high[3] = mirror[1] / (1 - mirror[1] * m);
    }
}

static double total_of_mode(const rapel_line *subdomain, int q) {
    double total = 0;
    for (int64_t j = 0; j < subdomain->n; j++)
        total += rapel_line_weight(subdomain, j) * rapel_line_mode(subdomain, q, j);
    return total;
}

static void describe_mode(const rapel_decomposition *spec, const rapel_line *subdomain,
                          bool has_above, int q, rapel_precision precision,
                          double fields[RAPEL_SUBDOMAIN_FIELDS]) {
    double m = exp(-rapel_subdomain_decay(&spec->facr2, subdomain, q));
    if (precision == RAPEL_F32) m = (double)(float)m;
    /* From the rounded m, so that a smooth row comes out right. */
    const double scale =
        (1 - m) * (1 - m) / (rapel_line_eigenvalue(subdomain, q) + spec->facr2.shift);
    const double to_mode = scale / sqrt(squared_norms[q]);
    fields[RAPEL_SUBDOMAIN_MULTIPLIER] = m;
    fields[RAPEL_SUBDOMAIN_SCALE] = scale / squared_norms[q];
    fields[RAPEL_SUBDOMAIN_TO_BELOW] = to_mode * rapel_line_mode(subdomain, q, 0);
    fields[RAPEL_SUBDOMAIN_TO_ABOVE] =
        has_above ? to_mode * rapel_line_mode(subdomain, q, subdomain->n - 1) : 0;
    fields[RAPEL_SUBDOMAIN_TO_TOTAL] = to_mode * total_of_mode(subdomain, q);
    close_ends(&spec->line[0], m, fields + RAPEL_SUBDOMAIN_ENDS,
               fields + RAPEL_SUBDOMAIN_ENDS + RAPEL_SUBDOMAIN_END_TERMS);
}

/* `last_lane` holds the last subdomain, if it is below the count of lanes. */
static rapel_status tabulate_block(const rapel_cpu_compiler *compiler,
                                   const rapel_decomposition *spec, int64_t last_lane,
                                   rapel_facr2_block *block) {
    const int64_t lanes = compiler->kernels->lanes;
    const int64_t count = lanes * RAPEL_SUBDOMAIN_ROWS * RAPEL_SUBDOMAIN_FIELDS;
    double *values = NULL;
    RAPEL_NEW(values, compiler->scratch, count);
    for (int64_t lane = 0; lane < lanes; lane++) {
        const rapel_line subdomain = rapel_subdomain_line(&spec->facr2, lane == last_lane);
        for (int q = 0; q < subdomain.n; q++) {
            double fields[RAPEL_SUBDOMAIN_FIELDS] = {0};
            describe_mode(spec, &subdomain, lane != last_lane || spec->family.periodic, q,
                          compiler->precision, fields);
            for (int64_t field = 0; field < RAPEL_SUBDOMAIN_FIELDS; field++)
                values[((int64_t)q * RAPEL_SUBDOMAIN_FIELDS + field) * lanes + lane] =
                    fields[field];
            const double reach =
                rapel_subdomain_reach(&spec->facr2, &subdomain, q, compiler->precision);
            block->reach[q] = rapel_max(block->reach[q], rapel_round_up((int64_t)reach, 4));
        }
    }
    return rapel_cpu_keep_rounded(compiler, values, count, &block->vectors);
}

static void describe_last_subdomain(const rapel_facr2 *spec, rapel_cpu_facr2 *facr2) {
    const rapel_line whole = rapel_subdomain_line(spec, false);
    const rapel_line last = rapel_subdomain_line(spec, true);
    for (int q = 0; q < last.n; q++)
        for (int to = 0; to < RAPEL_SUBDOMAIN_ROWS; to++)
            for (int from = 0; from < last.n; from++)
                facr2->last_to_whole[to][from] +=
                    rapel_line_mode(&whole, q, to) * rapel_line_mode(&last, q, from);
}

static void describe_shares(const rapel_decomposition *spec, rapel_cpu_facr2 *facr2) {
    const rapel_line *across = &spec->facr2.across;
    rapel_family *shares = &facr2->shares;
    *shares = spec->family;
    if (shares->periodic) {
        const double closing =
            (double)(rapel_subdomain_line(&spec->facr2, true).n + 1) / RAPEL_FACR2_STRIDE;
        shares->first.lower = shares->last.upper = 1 / closing;
        shares->first.mass = shares->last.mass = (1 + closing) / 2;
    } else {
        shares->first.mass =
            (rapel_line_weight(across, 0) + RAPEL_SUBDOMAIN_ROWS / 2.0) / RAPEL_FACR2_STRIDE;
        shares->last.mass = (double)rapel_line_half_steps(across) / (2 * RAPEL_FACR2_STRIDE) -
                            (double)(shares->n - 2) - shares->first.mass;
    }
    for (int last = 0; last < 2; last++) {
        const rapel_line subdomain = rapel_subdomain_line(&spec->facr2, last);
        for (int q = 0; q < subdomain.n; q++)
            facr2->total_of_ones += (double)(last ? 1 : shares->n - 1) *
                                    pow(total_of_mode(&subdomain, q), 2) /
                                    rapel_line_eigenvalue(&subdomain, q);
    }
}

rapel_status rapel_cpu_compile_facr2(const rapel_cpu_compiler *compiler,
                                     rapel_cpu_decomposition *stage, rapel_workspace_size *size) {
    const rapel_decomposition *spec = &stage->spec;
    const int64_t lanes = compiler->kernels->lanes;
    const int64_t element = rapel_real_size(compiler->precision);
    rapel_cpu_facr2 *facr2 = &stage->facr2;
    const int64_t last_lanes[] = {[RAPEL_INNER_BLOCK] = lanes,
                                  [RAPEL_LAST_BLOCK] = (spec->family.n - 1) % lanes,
                                  [RAPEL_WRAPPING_BLOCK] = lanes - 1};
    int64_t reach = 0;
    for (int kind = 0; kind < RAPEL_FACR2_BLOCK_KINDS; kind++) {
        if (kind == RAPEL_WRAPPING_BLOCK && !spec->family.periodic) continue;
        RAPEL_TRY(tabulate_block(compiler, spec, last_lanes[kind], &facr2->blocks[kind]));
        reach = rapel_max(reach, facr2->blocks[kind].reach[0]);
    }
    describe_last_subdomain(&spec->facr2, facr2);
    if (spec->singular) describe_shares(spec, facr2);
    facr2->window = RAPEL_SUBDOMAIN_CHUNK;
    while (facr2->window < RAPEL_SUBDOMAIN_CHUNK + rapel_round_up(reach, lanes)) facr2->window *= 2;
    facr2->totals_at =
        rapel_workspace_take(&size->shared, (stage->partitions + 1) * (int64_t)sizeof(double));
    facr2->window_at =
        rapel_workspace_take(&size->own, facr2->window * RAPEL_SUBDOMAIN_ROWS * lanes * element);
    facr2->above_at = rapel_workspace_take(&size->own, spec->target.n[0] * element);
    facr2->staged_at =
        rapel_workspace_take(&size->own, RAPEL_FACR2_STRIDE * lanes * lanes * element);
    return RAPEL_OK;
}
