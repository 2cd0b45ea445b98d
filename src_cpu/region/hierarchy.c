/* Lays out the levels of multigrid.
 *
 * A round coarsens each axis in turn, and only its last level is smoothed. It drops every other
 * point where the spacing is near the least that is left. So flat and stretched cells become cubes
 * first, and a point smoother suffices. */
#include "region/hierarchy.h"

#include <string.h>

/* That dropping a point may leave, in the round's spacings. */
static const double widest_gap = 3.2;

/* A round that drops fewer of the points is not worth a level, and the next one takes its place. */
static const double least_thinning = 0.1;

typedef struct {
    rapel_list levels, kept;
    double *gaps[3]; /* from each point of the latest level to the next, or around to the first */
    int *trial[3];   /* the points that a round would keep */
} builder;

bool rapel_multigrid_is_feasible(const rapel_domain *domain) {
    return rapel_max(rapel_max(domain->axis[0].n, domain->axis[1].n), domain->axis[2].n) <
           RAPEL_LONGEST_LEVEL;
}

/* Along an angle, the spacing is that at the geometric mean of the radii. */
static double typical_angular(const rapel_domain *domain, int axis) {
    double product = 1;
    for (int other = 0; other < 3; other++) {
        const rapel_domain_axis *radius = &domain->axis[other];
        double logs = 0;
        double count = 0;
        for (int64_t i = 0; i < radius->n && domain->axis[axis].divided[other]; i++) {
            const double angular = radius->angular[i] * radius->per_mass[i];
            if (angular > 0) logs += log(angular), count++;
        }
        if (count > 0) product *= exp(logs / count);
    }
    return product;
}

/* The distance that a link's strength stands for. Returns the least. */
static double measure_gaps(const rapel_domain *domain, int axis, int stiffness, double *gaps) {
    const rapel_domain_axis *along = &domain->axis[axis];
    const double factor = scalbn(typical_angular(domain, axis), -2 * stiffness);
    double least = INFINITY;
    for (int64_t i = 0; i < along->n; i++) {
        const double per_mass = fmax(along->per_mass[i], along->per_mass[(i + 1) % along->n]);
        gaps[i] = 1 / sqrt(factor * along->link[i] * per_mass);
        if (!isnormal(gaps[i])) gaps[i] = i > 0 ? gaps[i - 1] : 1;
        if (along->n > 1) least = fmin(least, gaps[i]);
    }
    return least;
}

/* Returns how many points are kept. */
static int thin_out(const double *gaps, int n, bool periodic, double widest, int *kept) {
    int count = 0;
    for (int i = 0; i < n; i++) {
        const bool may_drop = count > 0 && kept[count - 1] == i - 1;
        if (!may_drop || gaps[i - 1] + gaps[i < n - 1 || periodic ? i : i - 1] > widest)
            kept[count++] = i;
    }
    kept[count] = n;
    return count;
}

static bool holds_offset(const rapel_level *level, const int offset[3]) {
    const int link = rapel_link_to(offset[0], offset[1], offset[2]);
    return link == -1 || (level->links >> (link >= 0 ? link : -2 - link) & 1);
}

/* Two coarse lines along the axis are linked in three ways, if the fine ones are in any. */
static unsigned coarse_links(const rapel_level *fine, const rapel_level *coarse) {
    unsigned links = 0;
    for (int link = 0; link < RAPEL_LINKS; link++) {
        int offset[3];
        bool exists = true;
        bool is_linked = false;
        for (int axis = 0; axis < 3; axis++) {
            offset[axis] = rapel_link_offset(link, axis);
            exists = exists && (offset[axis] == 0 || coarse->n[axis] > 1 || coarse->periodic[axis]);
        }
        for (offset[coarse->axis] = -1; offset[coarse->axis] <= 1; offset[coarse->axis]++)
            is_linked = is_linked || holds_offset(fine, offset);
        links |= (unsigned)(exists && is_linked) << link;
    }
    return links;
}

static rapel_level *last_level(const builder *b) {
    return (rapel_level *)b->levels.items + b->levels.count - 1;
}

static rapel_status coarsen(builder *b, int axis, int count) {
    const rapel_level fine = *last_level(b);
    const int *kept = b->trial[axis];
    double *gaps = b->gaps[axis];
    rapel_level coarse = fine;
    coarse.n[axis] = count;
    coarse.is_smoothed = false;
    coarse.axis = axis;
    coarse.kept_at = b->kept.count + 1;
    coarse.links = coarse_links(&fine, &coarse);
    rapel_list_push(&b->levels, &coarse);
    rapel_list_push(&b->kept, &(int){kept[count - 1] - fine.n[axis]});
    for (int i = 0; i <= count; i++) rapel_list_push(&b->kept, &kept[i]);
    for (int i = 0; i < count; i++)
        gaps[i] = gaps[kept[i]] + (kept[i + 1] - kept[i] > 1 ? gaps[kept[i] + 1] : 0);
    return rapel_arena_status(b->levels.arena);
}

/* The smoother knows four stencils, so the level takes the first that has all its links. */
static void make_smoothed(rapel_level *level) {
    static const unsigned stencils[] = {RAPEL_STAR_2D, RAPEL_STAR_3D, RAPEL_BOX_2D, RAPEL_BOX_3D};
    const unsigned *stencil = stencils;
    while ((level->links & ~*stencil) != 0) stencil++;
    level->links = *stencil;
    level->is_smoothed = true;
}

/* Axis 0 needs gathers, so it comes when the fewest points are left. */
static rapel_status add_round(builder *b, double spacing) {
    const rapel_level first = *last_level(b);
    int counts[3];
    double left = 1;
    for (int axis = 0; axis < 3; axis++) {
        counts[axis] = thin_out(b->gaps[axis], first.n[axis], first.periodic[axis],
                                widest_gap * spacing, b->trial[axis]);
        left *= (double)counts[axis] / first.n[axis];
    }
    if (left > 1 - least_thinning) return RAPEL_OK;
    for (int axis = 2; axis >= 0; axis--)
        if (counts[axis] < first.n[axis]) RAPEL_TRY(coarsen(b, axis, counts[axis]));
    make_smoothed(last_level(b));
    return RAPEL_OK;
}

/* An odd number of cache lines in each array keeps them out of each other's cache sets. */
static void place_arrays(rapel_level *levels, rapel_multigrid_plan *plan) {
    int64_t matrices = 0;
    int64_t vectors = 0;
    for (rapel_level *level = levels; level < levels + plan->level_count; level++) {
        level->half =
            (int)rapel_round_up((level->n[0] + 1) / 2, RAPEL_HALF_PADDING) + RAPEL_HALF_PADDING;
        const int64_t values = INT64_C(2) * level->half * level->n[1] * level->n[2];
        level->size = 16 * ((values / 16 + 1) | 1);
        if (level == levels) matrices = 2 * level->half + 16;
        level->sink_at = matrices;
        level->inverse_at =
            matrices + (1 + rapel_links_before(level->links, RAPEL_LINKS)) * level->size;
        level->weights_at = level->inverse_at + level->is_smoothed * level->size;
        matrices = level->weights_at + (level == levels ? 0 : 2 * level->size);
        level->vectors_at = vectors;
        vectors += (2 + level->is_smoothed) * level->size;
        plan->smoothed_count += level->is_smoothed;
    }
    plan->matrix_bytes = matrices * rapel_real_size(plan->choices.precision);
    plan->vector_bytes = vectors * rapel_real_size(plan->choices.precision);
}

static rapel_status plan_with(const rapel_domain *domain, rapel_arena *arena, rapel_arena *scratch,
                              rapel_multigrid_plan *plan) {
    builder b = {RAPEL_LIST(rapel_level, scratch), RAPEL_LIST(int, scratch)};
    rapel_level top = {.is_smoothed = true,
                       .links = domain->axis[2].n > 1 ? RAPEL_STAR_3D : RAPEL_STAR_2D};
    double spacing = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        top.n[axis] = (int)domain->axis[axis].n;
        top.periodic[axis] = domain->axis[axis].periodic && top.n[axis] > 1;
        RAPEL_NEW(b.gaps[axis], scratch, top.n[axis]);
        RAPEL_NEW(b.trial[axis], scratch, top.n[axis] + 1);
        spacing =
            fmin(spacing, measure_gaps(domain, axis, plan->choices.stiffness[axis], b.gaps[axis]));
    }
    rapel_list_push(&b.levels, &top);
    RAPEL_TRY(rapel_arena_status(scratch));
    for (int round = 0; rapel_level_points(last_level(&b)) > 1; round++)
        RAPEL_TRY(add_round(&b, scalbn(spacing, round)));
    plan->level_count = (int)b.levels.count;
    plan->kept_count = b.kept.count;
    place_arrays(b.levels.items, plan);
    plan->levels = rapel_list_keep(&b.levels, arena);
    plan->kept = rapel_list_keep(&b.kept, arena);
    RAPEL_TRY(rapel_arena_status(arena));
    return rapel_schedule_multigrid(plan, arena, scratch);
}

rapel_status rapel_plan_multigrid(const rapel_domain *domain, rapel_multigrid_choices choices,
                                  rapel_arena *arena, rapel_multigrid_plan *plan) {
    rapel_arena scratch = {0};
    *plan = (rapel_multigrid_plan){choices};
    const rapel_status status = plan_with(domain, arena, &scratch, plan);
    rapel_arena_release(&scratch);
    return status;
}
