#include "tridiagonal/pivots.h"

#include <math.h>
#include <string.h>

/* Further from one than this, a multiplier loses little by being rounded as it is. */
static const double near_one = 0.125;

/* Minus the pivot of a row is its upper link plus its excess. */
typedef struct {
    double upper;
    double inverse; /* of minus the pivot */
    double slack;   /* excess over minus the pivot: one less the backward multiplier */
} pivot;

typedef struct {
    rapel_system_terms terms;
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
static pivot converged_pivot(const rapel_family *family, double shift) {
    if (family->rows) return with_excess(1, 1);
    const rapel_equation row = rapel_row_equation(&family->inner, shift);
    return with_excess(row.upper,
                       row.excess / 2 + sqrt(row.excess) * sqrt(row.excess / 4 + row.upper));
}

static int32_t rows_to_decay(double rate, double target, int64_t most) {
    const double needed = -log(target);
    return (int32_t)(rate * (double)most > needed ? rapel_min((int64_t)(needed / rate) + 1, most)
                                                  : most);
}

static bool is_circulant(const rapel_family *family, const rapel_system_terms *terms) {
    return family->periodic && !family->rows && terms->end_excess[0] == 0 &&
           terms->end_excess[1] == 0 && terms->wrap_link == 1;
}

static rapel_system_terms terms_at(const rapel_pivot_request *request, int64_t group, int place) {
    /* An empty place converges at once and stays finite. */
    const double idle_shift = 1e8;
    rapel_system_terms terms;
    return request->system(request->context, group, place, &terms) ? terms
                                                                   : rapel_shift_terms(idle_shift);
}

static rapel_pivot_group measure_group(const rapel_pivot_request *request, int64_t group) {
    const rapel_family *family = request->family;
    if (family->rows)
        return (rapel_pivot_group){.depth = (int32_t)(family->n - 1), .reach = (int32_t)family->n};
    double least_excess = INFINITY;
    bool circulant = true;
    for (int place = 0; place < request->width; place++) {
        const rapel_system_terms terms = terms_at(request, group, place);
        const rapel_equation row = rapel_row_equation(&family->inner, terms.shift);
        if (row.excess < least_excess * row.upper) least_excess = row.excess / row.upper;
        circulant = circulant && is_circulant(family, &terms);
    }
    /* A carry shrinks by exp(-rate) a row, and a pivot's distance from its limit twice as fast. */
    const double rate = 2 * asinh(sqrt(least_excess) / 2);
    const double epsilon = rapel_real_epsilon(request->precision);
    /* A general row's forward multiplier has the pivot of the row before. */
    const int64_t depth =
        rapel_round_up(rows_to_decay(2 * rate, 2 * epsilon, family->n) + request->general,
                       rapel_max(1, request->tile));
    return (rapel_pivot_group){.depth = circulant ? 0 : (int32_t)rapel_min(depth, family->n - 1),
                               .reach = rows_to_decay(rate, epsilon / 4, family->n - 1) + 1,
                               .plain = rate > 1.25 * near_one};
}

/* The last pivot that comes back unchanged after one turn around the periodic axis, by Newton's
 * method. */
static pivot periodic_pivot(const rapel_family *family, const elimination *system, int64_t depth) {
    if (is_circulant(family, &system->terms)) return system->converged;
    if (depth < family->n - 1)
        return eliminate(rapel_system_equation(family, &system->terms, family->n - 1),
                         system->converged.slack);
    pivot turned = {0};
    double slack = 1;
    double previous_step = INFINITY;
    for (int attempt = 0; attempt < 200; attempt++) {
        double slope = 1;
        turned.slack = slack;
        for (int64_t j = 0; j < family->n; j++) {
            const rapel_equation row = rapel_system_equation(family, &system->terms, j);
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
    bool has_distance; /* among the multipliers that it has put lately */
} writer;

static void put(const writer *out, int64_t entry, int field, int place, double value) {
    const rapel_pivot_request *request = out->request;
    const int64_t fields = request->general ? RAPEL_FACTOR_FIELDS : 1;
    rapel_real_set(out->values, (entry * fields + field) * request->width + place,
                   request->precision, value);
}

/* link / (minus the pivot), and one less that. Returns the second. */
static double put_multiplier(writer *out, int64_t entry, int field, int place, double link,
                             pivot under) {
    const double multiplier = link * under.inverse;
    const double distance = under.slack + (under.upper - link) * under.inverse;
    const double least = out->request->precision == RAPEL_F32 ? (double)FLT_MIN : DBL_MIN;
    const bool as_distance = multiplier < 0 || (distance >= 0 && distance <= near_one);
    out->has_distance |= as_distance;
    put(out, entry, field, place,
        as_distance          ? -distance
        : multiplier > least ? multiplier
                             : least);
    return distance;
}

/* The row after the system's latest. Adds its multipliers' distances from one to the losses. */
static void put_row(writer *out, int64_t entry, int place, double link, pivot row,
                    elimination *system) {
    const pivot previous = system->latest;
    double *loss = system->loss;
    if (out->request->general) {
        loss[0] += put_multiplier(out, entry, RAPEL_FORWARD, place, link, previous) * (1 - loss[0]);
        put_multiplier(out, entry, RAPEL_BACKWARD, place, row.upper, row);
        put(out, entry, RAPEL_INVERSE, place, -row.inverse);
    } else {
        put_multiplier(out, entry, 0, place, link, row);
    }
    loss[1] += row.slack * (1 - loss[1]);
}

static void advance(writer *out, int64_t group, int64_t j, elimination *systems) {
    const int64_t entry = rapel_any_pivot_entry(out->table, group, j);
    for (int place = 0; place < out->request->width; place++) {
        elimination *system = &systems[place];
        const rapel_equation row = rapel_system_equation(out->request->family, &system->terms, j);
        const pivot next = eliminate(row, system->latest.slack);
        put_row(out, entry, place,
                out->request->general ? row.lower : rapel_family_link(out->request->family, j),
                next, system);
        system->latest = next;
    }
}

static void skip_converged(const rapel_family *family, elimination *system, int64_t rows) {
    system->latest = system->converged;
    if (!family->periodic) return;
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
        put(out, entry, 0, place, system->terms.wrap_link / system->loss[1]);
    }
}

/* Returns whether the group starts plain. */
static bool fill_group(writer *out, int64_t group, elimination *systems) {
    const rapel_family *family = out->request->family;
    const int width = out->request->width;
    const int64_t depth = out->table->groups[group].depth;
    const int64_t converged_rows = family->n - 1 - depth;
    out->has_distance = false;
    for (int place = 0; place < width; place++) {
        elimination *system = &systems[place];
        *system = (elimination){.terms = terms_at(out->request, group, place)};
        const pivot limit = system->latest = system->converged =
            converged_pivot(family, system->terms.shift);
        if (family->periodic) system->latest = periodic_pivot(family, system, depth);
        put_row(out, group, place, limit.upper, limit, &(elimination){.latest = limit});
    }
    for (int64_t j = 0; j < depth; j++) advance(out, group, j, systems);
    const bool starts_plain = !out->has_distance;
    for (int place = 0; place < width && converged_rows > 0; place++)
        skip_converged(family, &systems[place], converged_rows);
    advance(out, group, family->n - 1, systems);
    for (int place = 0; place < width && family->periodic; place++)
        put_closure(out, rapel_closure_entry(out->table, group), place, &systems[place]);
    return starts_plain;
}

static rapel_status pack_entries(rapel_pivot_table *table, int64_t first, rapel_arena *arena) {
    const int64_t runs = rapel_ceil_div(table->group_count, 64);
    rapel_packed_entries *packed = NULL;
    RAPEL_TRY(rapel_arena_bulk(arena, table->n * runs, sizeof *packed, (void **)&packed));
    table->packed = packed;
    if (!packed) return RAPEL_OK;
    memset(packed, 0, (size_t)(table->n * runs) * sizeof *packed);
    for (int64_t group = 0; group < table->group_count; group++)
        for (int64_t j = 0; j < table->groups[group].depth; j++)
            packed[j * runs + group / 64].present |= UINT64_C(1) << group % 64;
    for (int64_t i = 0; i < table->n * runs; first += __builtin_popcountll(packed[i++].present))
        packed[i].start = first;
    return RAPEL_OK;
}

rapel_status rapel_pivot_table_create(rapel_pivot_table *table, const rapel_pivot_request *request,
                                      rapel_arena *arena, rapel_arena *scratch) {
    rapel_pivot_group *groups = NULL;
    RAPEL_NEW(groups, arena, request->group_count);
    int64_t entries = (request->family->periodic ? 3 : 2) * request->group_count;
    const bool by_rows = request->family->rows && !request->general;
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
    *table = (rapel_pivot_table){.n = request->family->n,
                                 .group_count = request->group_count,
                                 .value_count = reals,
                                 .early_stride = by_rows ? request->group_count : 1,
                                 .groups = groups,
                                 .values = out.values};
    if (request->packs) RAPEL_TRY(pack_entries(table, first_early, arena));
    if (!out.values) return RAPEL_OK;

    elimination *systems = NULL;
    RAPEL_NEW(systems, scratch, request->width);
    for (int64_t group = 0; group < request->group_count; group++)
        groups[group].starts_plain = fill_group(&out, group, systems);
    return RAPEL_OK;
}

double rapel_partition_system(const rapel_family *family, const rapel_system_terms *terms,
                              const int64_t *cuts, int count,
                              rapel_partition_response *partitions) {
    elimination system = {*terms, .converged = converged_pivot(family, terms->shift)};
    if (family->periodic) system.latest = periodic_pivot(family, &system, family->n - 1);
    double loss = 0;
    for (int i = 0; i < count; i++) {
        rapel_partition_response partition = {rapel_system_equation(family, terms, cuts[i]).lower *
                                              system.latest.slack};
        double kept = 1;
        for (int64_t j = cuts[i]; j < cuts[i + 1]; j++) {
            const pivot row = system.latest =
                eliminate(rapel_system_equation(family, terms, j), system.latest.slack);
            partition.head += kept * kept * row.inverse;
            partition.loss += kept * row.slack;
            /* Subnormal numbers are slow. */
            kept = kept > 1e-100 ? kept * row.upper * row.inverse : 0;
        }
        loss += partition.loss * (1 - loss);
        partitions[i] = partition;
    }
    return loss;
}
