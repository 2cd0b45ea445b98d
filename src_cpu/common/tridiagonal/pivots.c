#include "common/tridiagonal/pivots.h"

#include <math.h>

/* Further from one than this, a multiplier loses little by being rounded as it is. */
static const double near_one = 0.125;

/* Minus the pivot of a row is its upper link plus its excess. */
typedef struct {
    double upper;
    double inverse; /* of minus the pivot */
    double slack;   /* excess over minus the pivot: one less the backward multiplier */
} pivot;

typedef struct {
    rapel_chain_terms terms;
    pivot latest, converged;
    double loss[2]; /* one less the products of the forward and backward multipliers so far */
} elimination;

static pivot with_excess(double upper, double excess) {
    const double inverse = 1 / (upper + excess);
    return (pivot){upper, inverse, excess * inverse};
}

static pivot eliminate(rapel_equation row, double previous_slack) {
    return with_excess(row.upper, row.excess + row.lower * previous_slack);
}

/* The fixed point of eliminate() on the inner row. */
static pivot converged_pivot(const rapel_chain *chain, double shift) {
    if (chain->rows) return with_excess(1, 1);
    const rapel_equation row = rapel_row_equation(&chain->inner, shift);
    return with_excess(row.upper,
                       row.excess / 2 + sqrt(row.excess) * sqrt(row.excess / 4 + row.upper));
}

static int32_t rows_to_decay(double rate, double target, int64_t most) {
    const double needed = -log(target);
    return (int32_t)(rate * (double)most > needed ? rapel_min((int64_t)(needed / rate) + 2, most)
                                                  : most);
}

static bool is_circulant(const rapel_chain *chain, const rapel_chain_terms *terms) {
    return chain->ring && !chain->rows && terms->leak[0] == 0 && terms->leak[1] == 0 &&
           terms->ring_link == 1;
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
    if (chain->rows)
        return (rapel_pivot_group){.depth = (int32_t)(chain->n - 1), .reach = (int32_t)chain->n};
    double least_excess = INFINITY;
    bool circulant = true;
    for (int place = 0; place < request->width; place++) {
        const rapel_chain_terms terms = terms_at(request, group, place);
        const rapel_equation row = rapel_row_equation(&chain->inner, terms.shift);
        if (row.excess < least_excess * row.upper) least_excess = row.excess / row.upper;
        circulant = circulant && is_circulant(chain, &terms);
    }
    /* A carry shrinks by exp(-rate) a row, and a pivot's distance from its limit twice as fast. */
    const double rate = 2 * asinh(sqrt(least_excess) / 2);
    const double target = rapel_real_epsilon(request->precision) / 4;
    return (rapel_pivot_group){.depth =
                                   circulant ? 0 : rows_to_decay(2 * rate, target, chain->n - 1),
                               .reach = rows_to_decay(rate, target, chain->n),
                               .plain = rate > 1.25 * near_one};
}

/* The last pivot that comes back unchanged after one turn around the ring, by Newton's method. */
static pivot periodic_pivot(const rapel_chain *chain, const elimination *system, int64_t depth) {
    if (is_circulant(chain, &system->terms)) return system->converged;
    if (depth < chain->n - 1)
        return eliminate(rapel_chain_equation(chain, &system->terms, chain->n - 1),
                         system->converged.slack);
    pivot turned = {0};
    double slack = 1;
    double previous_step = INFINITY;
    for (int attempt = 0; attempt < 200; attempt++) {
        double slope = 1;
        turned.slack = slack;
        for (int64_t j = 0; j < chain->n; j++) {
            const rapel_equation row = rapel_chain_equation(chain, &system->terms, j);
            turned = eliminate(row, turned.slack);
            slope *= row.lower * turned.inverse * row.upper * turned.inverse;
        }
        const double step = (turned.slack - slack) / (slope < 1 ? 1 - slope : 1);
        /* Steps shrink until they are rounding noise. */
        if (step == 0 || (attempt > 2 && fabs(step) >= previous_step)) break;
        slack += step;
        previous_step = fabs(step);
    }
    return turned;
}

typedef struct {
    const rapel_pivot_request *request;
    const rapel_pivot_table *table;
    void *values;
} writer;

static void put(const writer *out, int64_t entry, int field, int place, double value) {
    const rapel_pivot_request *request = out->request;
    const int64_t fields = request->general ? RAPEL_FACTOR_FIELDS : 1;
    rapel_real_set(out->values, (entry * fields + field) * request->width + place,
                   request->precision, value);
}

/* link / (minus the pivot), and one less that. Returns the second. */
static double put_multiplier(const writer *out, int64_t entry, int field, int place, double link,
                             pivot under) {
    const double multiplier = link * under.inverse;
    const double distance = under.slack + (under.upper - link) * under.inverse;
    const double least = out->request->precision == RAPEL_F32 ? (double)FLT_MIN : DBL_MIN;
    const bool as_distance = multiplier < 0 || (distance >= 0 && distance <= near_one);
    put(out, entry, field, place,
        as_distance          ? -distance
        : multiplier > least ? multiplier
                             : least);
    return distance;
}

/* Adds its multipliers' distances from one to `loss`. */
static void put_row(const writer *out, int64_t entry, int place, double link, pivot previous,
                    pivot row, double loss[2]) {
    if (out->request->general) {
        loss[0] += put_multiplier(out, entry, RAPEL_FORWARD, place, link, previous) * (1 - loss[0]);
        put_multiplier(out, entry, RAPEL_BACKWARD, place, row.upper, row);
        put(out, entry, RAPEL_INVERSE, place, -row.inverse);
    } else {
        put_multiplier(out, entry, 0, place, link, row);
    }
    loss[1] += row.slack * (1 - loss[1]);
}

static void advance(const writer *out, int64_t group, int64_t j, elimination *systems) {
    const int64_t entry = rapel_pivot_entry(out->table, group, j);
    for (int place = 0; place < out->request->width; place++) {
        elimination *system = &systems[place];
        const rapel_equation row = rapel_chain_equation(out->request->chain, &system->terms, j);
        const pivot next = eliminate(row, system->latest.slack);
        put_row(out, entry, place,
                out->request->general ? row.lower : rapel_chain_link(out->request->chain, j),
                system->latest, next, system->loss);
        system->latest = next;
    }
}

static void skip_converged(const rapel_chain *chain, elimination *system, int64_t rows) {
    system->latest = system->converged;
    if (!chain->ring) return;
    const double lost =
        -expm1((double)rows * log1p(-fmin(system->converged.slack, 1 - DBL_EPSILON)));
    for (int way = 0; way < 2; way++) system->loss[way] += lost * (1 - system->loss[way]);
}

static void put_closure(const writer *out, int64_t entry, int place, const elimination *system) {
    if (out->request->general) {
        put(out, entry, RAPEL_FORWARD, place, 1 / system->loss[0]);
        put(out, entry, RAPEL_BACKWARD, place, 1 / system->loss[1]);
        put(out, entry, RAPEL_INVERSE, place, 0);
    } else {
        put(out, entry, 0, place, system->terms.ring_link / system->loss[1]);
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
        const pivot limit = system->latest = system->converged =
            converged_pivot(chain, system->terms.shift);
        if (chain->ring) system->latest = periodic_pivot(chain, system, depth);
        put_row(out, group, place, limit.upper, limit, limit, (double[2]){0});
    }
    for (int64_t j = 0; j < depth; j++) advance(out, group, j, systems);
    for (int place = 0; place < width && converged_rows > 0; place++)
        skip_converged(chain, &systems[place], converged_rows);
    advance(out, group, chain->n - 1, systems);
    for (int place = 0; place < width && chain->ring; place++)
        put_closure(out, rapel_closure_entry(out->table, group), place, &systems[place]);
}

rapel_status rapel_pivot_table_create(rapel_pivot_table *table, const rapel_pivot_request *request,
                                      rapel_arena *arena, rapel_arena *scratch) {
    rapel_pivot_group *groups = NULL;
    RAPEL_NEW(groups, arena, request->group_count);
    int64_t entries = (request->chain->ring ? 3 : 2) * request->group_count;
    const bool by_rows = request->chain->rows && !request->general;
    const int64_t first_early = entries;
    for (int64_t group = 0; group < request->group_count; group++) {
        groups[group] = measure_group(request, group);
        groups[group].start = by_rows ? first_early + group : entries;
        entries += groups[group].depth;
    }
    const int64_t reals = rapel_size_times(entries, (request->general ? RAPEL_FACTOR_FIELDS : 1) *
                                                        (int64_t)request->width);
    writer out = {request, table, NULL};
    RAPEL_TRY(rapel_arena_bulk(arena, reals, rapel_real_size(request->precision), &out.values));
    *table = (rapel_pivot_table){
        request->chain->n, request->group_count, reals, by_rows ? request->group_count : 1, groups,
        out.values};
    if (!out.values) return RAPEL_OK;

    elimination *systems = NULL;
    RAPEL_NEW(systems, scratch, request->width);
    for (int64_t group = 0; group < request->group_count; group++) fill_group(&out, group, systems);
    return RAPEL_OK;
}

double rapel_cut_chain(const rapel_chain *chain, const rapel_chain_terms *terms,
                       const int64_t *cuts, int count, rapel_piece *pieces) {
    elimination system = {*terms, .converged = converged_pivot(chain, terms->shift)};
    if (chain->ring) system.latest = periodic_pivot(chain, &system, chain->n - 1);
    double loss = 0;
    for (int i = 0; i < count; i++) {
        rapel_piece piece = {rapel_chain_equation(chain, terms, cuts[i]).lower *
                             system.latest.slack};
        double kept = 1;
        for (int64_t j = cuts[i]; j < cuts[i + 1]; j++) {
            const pivot row = system.latest =
                eliminate(rapel_chain_equation(chain, terms, j), system.latest.slack);
            piece.head += kept * kept * row.inverse;
            piece.loss += kept * row.slack;
            /* Subnormal numbers are slow. */
            kept = kept > 1e-100 ? kept * row.upper * row.inverse : 0;
        }
        loss += piece.loss * (1 - loss);
        pieces[i] = piece;
    }
    return loss;
}
