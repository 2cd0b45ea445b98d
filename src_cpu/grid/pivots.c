#include "grid/pivots.h"

#include <math.h>

/* Minus the pivot of a row is its upper link plus its excess. */
typedef struct {
    double inverse; /* of minus the pivot */
    double slack;   /* excess over minus the pivot: one less the backward multiplier */
} pivot;

typedef struct {
    rapel_chain_terms terms;
    pivot latest, converged;
    double loss; /* one less the product of the multipliers so far */
} elimination;

/* Further from one than this, a multiplier loses little by being rounded as it is. */
static const double near_one = 0.125;

static pivot eliminate(rapel_equation row, double previous_slack) {
    const double excess = row.excess + row.lower * previous_slack;
    const double inverse = 1 / (row.upper + excess);
    return (pivot){inverse, excess * inverse};
}

/* The fixed point of eliminate() on the inner row. */
static pivot converged_pivot(const rapel_chain *chain, double shift) {
    const rapel_equation row = rapel_row_equation(&chain->inner, shift);
    const double excess = row.excess / 2 + sqrt(row.excess) * sqrt(row.excess / 4 + row.upper);
    const double inverse = 1 / (row.upper + excess);
    return (pivot){inverse, excess * inverse};
}

static int32_t rows_to_decay(double rate, double target, int64_t most) {
    const double needed = -log(target);
    return (int32_t)(rate * (double)most > needed ? rapel_min((int64_t)(needed / rate) + 2, most)
                                                  : most);
}

static bool is_circulant(const rapel_chain *chain, const rapel_chain_terms *terms) {
    return chain->ring && terms->leak[0] == 0 && terms->leak[1] == 0 && terms->ring_link == 1;
}

static rapel_chain_terms terms_at(const rapel_pivot_request *request, int64_t group, int place) {
    /* An empty place converges at once and stays finite. */
    const double idle_shift = 1e8;
    rapel_chain_terms terms;
    return request->system(request->context, group, place, &terms) ? terms
                                                                   : rapel_shift_terms(idle_shift);
}

static rapel_pivot_group measure_group(const rapel_pivot_request *request, int64_t group) {
    const rapel_chain *chain = request->chain;
    double least_shift = INFINITY;
    bool circulant = true;
    for (int place = 0; place < request->width; place++) {
        const rapel_chain_terms terms = terms_at(request, group, place);
        if (terms.shift < least_shift) least_shift = terms.shift;
        circulant = circulant && is_circulant(chain, &terms);
    }
    /* A carry shrinks by exp(-rate) a row, and a pivot's distance from its limit twice as fast. */
    const rapel_equation row = rapel_row_equation(&chain->inner, least_shift);
    const double rate = 2 * asinh(sqrt(row.excess / row.upper) / 2);
    const double target = rapel_real_epsilon(request->precision) / 4;
    return (rapel_pivot_group){.depth =
                                   circulant ? 0 : rows_to_decay(2 * rate, target, chain->n - 1),
                               .reach = rows_to_decay(rate, target, chain->n),
                               .plain = rate > 1.25 * near_one};
}

/* The slack that comes back unchanged after one turn around the ring, by Newton's method. */
static double periodic_slack(const rapel_chain *chain, const elimination *system, int64_t depth) {
    if (is_circulant(chain, &system->terms)) return system->converged.slack;
    if (depth < chain->n - 1) {
        const rapel_equation last = rapel_chain_equation(chain, &system->terms, chain->n - 1);
        return eliminate(last, system->converged.slack).slack;
    }
    double slack = 1;
    double previous_step = INFINITY;
    for (int attempt = 0; attempt < 200; attempt++) {
        double turned = slack;
        double slope = 1;
        for (int64_t j = 0; j < chain->n; j++) {
            const rapel_equation row = rapel_chain_equation(chain, &system->terms, j);
            const pivot next = eliminate(row, turned);
            turned = next.slack;
            slope *= row.lower * next.inverse * row.upper * next.inverse;
        }
        const double step = (turned - slack) / (slope < 1 ? 1 - slope : 1);
        /* Steps shrink until they are rounding noise. */
        if (step == 0 || (attempt > 2 && fabs(step) >= previous_step)) break;
        slack += step;
        previous_step = fabs(step);
    }
    return slack;
}

static double encode(double multiplier, double distance_from_one, rapel_precision precision) {
    if (distance_from_one >= 0 && distance_from_one <= near_one) return -distance_from_one;
    const double least = precision == RAPEL_F32 ? (double)FLT_MIN : DBL_MIN;
    return multiplier > least ? multiplier : least;
}

typedef struct {
    const rapel_pivot_request *request;
    const rapel_pivot_table *table;
    void *values;
} writer;

static void put(const writer *out, int64_t entry, int place, double value) {
    rapel_real_set(out->values, entry * out->request->width + place, out->request->precision,
                   value);
}

static void put_row(const writer *out, int64_t entry, int place, pivot row, double upper) {
    const double distance = row.slack + (upper - 1) * row.inverse;
    put(out, entry, place, encode(row.inverse, distance, out->request->precision));
}

static void advance(const writer *out, int64_t group, int64_t j, elimination *systems) {
    const int64_t entry = rapel_pivot_entry(out->table, group, j);
    for (int place = 0; place < out->request->width; place++) {
        elimination *system = &systems[place];
        const rapel_equation row = rapel_chain_equation(out->request->chain, &system->terms, j);
        system->latest = eliminate(row, system->latest.slack);
        system->loss += system->latest.slack * (1 - system->loss);
        put_row(out, entry, place, system->latest, row.upper);
    }
}

static void fill_group(const writer *out, int64_t group, elimination *systems) {
    const rapel_chain *chain = out->request->chain;
    const int width = out->request->width;
    const int64_t depth = out->table->groups[group].depth;
    const int64_t converged_rows = chain->n - 1 - depth;
    for (int place = 0; place < width; place++) {
        elimination *system = &systems[place];
        *system = (elimination){.terms = terms_at(out->request, group, place)};
        system->converged = converged_pivot(chain, system->terms.shift);
        if (chain->ring) system->latest.slack = periodic_slack(chain, system, depth);
        put_row(out, group, place, system->converged, chain->inner.upper);
    }
    for (int64_t j = 0; j < depth; j++) advance(out, group, j, systems);
    for (int place = 0; place < width && converged_rows > 0; place++) {
        elimination *system = &systems[place];
        system->latest = system->converged;
        if (!chain->ring) continue;
        const double kept = log1p(-fmin(system->converged.slack, 1 - DBL_EPSILON));
        system->loss -= expm1((double)converged_rows * kept) * (1 - system->loss);
    }
    advance(out, group, chain->n - 1, systems);
    for (int place = 0; place < width && chain->ring; place++)
        put(out, rapel_closure_entry(out->table, group), place,
            systems[place].terms.ring_link / systems[place].loss);
}

rapel_status rapel_pivot_table_create(rapel_pivot_table *table, const rapel_pivot_request *request,
                                      rapel_arena *arena, rapel_arena *scratch) {
    rapel_pivot_group *groups = NULL;
    RAPEL_NEW(groups, arena, request->group_count);
    int64_t entries = (request->chain->ring ? 3 : 2) * request->group_count;
    for (int64_t group = 0; group < request->group_count; group++) {
        groups[group] = measure_group(request, group);
        groups[group].start = entries;
        entries += groups[group].depth;
    }
    writer out = {request, table, NULL};
    RAPEL_TRY(rapel_arena_bulk(arena, entries, request->width * rapel_real_size(request->precision),
                               &out.values));
    *table =
        (rapel_pivot_table){request->chain->n, request->group_count, entries, groups, out.values};
    if (!out.values) return RAPEL_OK;

    elimination *systems = NULL;
    RAPEL_NEW(systems, scratch, request->width);
    for (int64_t group = 0; group < request->group_count; group++) fill_group(&out, group, systems);
    return RAPEL_OK;
}
