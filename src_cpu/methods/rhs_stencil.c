#include "methods/rhs_stencil.h"

#include "base/lagrange.h"
#include "methods/methods.h"

#include <math.h>
#include <string.h>

/* The caller's arrays are in the caller's units. f is u over a squared length, and Neumann data u
 * over a length. */
static int scale_of(const rapel_grid *grid, int source) {
    if (source == RAPEL_ENTRY_OF_F) return grid->f_scale;
    const bool is_value = rapel_end_is_dirichlet(grid->axis[source / 2].line.end[source % 2]);
    return grid->f_scale - (is_value ? 2 : 1) * grid->unit;
}

static void add_entry(rapel_stencil_writer *writer, int source, const int64_t at[3],
                      double weight) {
    weight = scalbn(weight, scale_of(writer->grid, source));
    rapel_stencil_entry entry = {.source = source, .weight = weight};
    for (int place = 0; place < 3; place++) {
        const int axis = writer->order.axis[place];
        if (source / 2 != axis) entry.step[place] = (int)(at[axis] - writer->point[axis]);
    }
    rapel_stencil_entry *entries = writer->entries.items;
    for (int64_t i = writer->first_entry; i < writer->entries.count; i++)
        if (entries[i].source == source &&
            memcmp(entries[i].step, entry.step, sizeof entry.step) == 0) {
            entries[i].weight += weight;
            return;
        }
    rapel_list_push(&writer->entries, &entry);
}

/* Resolves the sample's axes from `axis` on into stored points. */
static void expand(rapel_stencil_writer *writer, const rapel_sample *sample, int axis,
                   int64_t at[3], double weight) {
    if (weight == 0) return;
    if (axis == 3) {
        add_entry(writer, sample->source, at, weight);
        return;
    }
    const int64_t n = writer->grid->axis[axis].points;
    const bool periodic = rapel_line_is_periodic(&writer->grid->axis[axis].line);
    const double x = sample->position[axis];
    const int64_t nearest = (int64_t)floor(x + 0.5);
    /* Among stored points, three do; a wall needs more, all on one side of it. */
    const bool inside =
        periodic || (x == (double)nearest && nearest >= (sample->derivative[axis] > 0) &&
                     nearest < n - (sample->derivative[axis] > 0));
    const int count = sample->source / 2 == axis ? 1 : inside ? 3 : writer->reach;
    const int64_t first = inside ? nearest - 1 : x < (double)n / 2 ? 0 : n - count;
    double weights[RAPEL_MOST_LAGRANGE_POINTS];
    rapel_lagrange_weights(count, x - (double)first, sample->derivative[axis], weights);
    for (int i = 0; i < count; i++) {
        at[axis] = periodic ? (first + i + 4 * n) % n : first + i;
        expand(writer, sample, axis + 1, at, weight * weights[i]);
    }
}

void rapel_add_sample(rapel_stencil_writer *writer, rapel_sample sample, double weight) {
    expand(writer, &sample, 0, (int64_t[3]){0}, weight);
}

static bool reads_neighbours(const rapel_list *list) {
    const rapel_stencil_entry *entries = list->items;
    for (int64_t i = 0; i < list->count; i++)
        if (entries[i].source == RAPEL_ENTRY_OF_F &&
            (entries[i].step[0] || entries[i].step[1] || entries[i].step[2]))
            return true;
    return false;
}

/* A solve in place would overwrite f's neighbours before they are read, so it first copies all of
 * f. */
static void keep_f(rapel_schedule *schedule, const rapel_grid *grid, rapel_axis_order order,
                   rapel_rhs_stencil *stage) {
    rapel_view whole = stage->f;
    rapel_view copy = {.array = RAPEL_ARRAY_WORK};
    int64_t first_unknown = 0;
    int64_t size = 1;
    whole.origin = 0;
    for (int place = 0; place < 3; place++) {
        const rapel_grid_axis *axis = &grid->axis[order.axis[place]];
        copy.n[place] = whole.n[place] = axis->points;
        copy.stride[place] = size;
        first_unknown += axis->first * size;
        size *= axis->points;
    }
    schedule->member_strides.array[RAPEL_ARRAY_WORK] = size;
    rapel_add_stage(schedule, RAPEL_STAGE_LOAD)->load =
        (rapel_load){{.view = whole}, copy, true, 1};
    stage->kept_f = copy;
    stage->kept_f.origin = first_unknown;
}

rapel_status rapel_add_rhs_stencil(rapel_schedule *schedule, const rapel_grid *grid,
                                   const rapel_stencil_rule *rule, rapel_arena *scratch) {
    const int edge = rule->edge;
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    const rapel_source source = rapel_grid_source(grid, order);
    rapel_rhs_stencil stage = {.f = source.view,
                               .kept_f = source.view,
                               .target = rapel_grid_view(grid, RAPEL_ARRAY_U, order),
                               .edge = edge};
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        stage.faces[source.face[side / 2][side % 2].data] = source.face[side / 2][side % 2];
    rapel_stencil_writer writer = {.grid = grid,
                                   .order = order,
                                   .reach = rule->reach,
                                   .entries = RAPEL_LIST(rapel_stencil_entry, scratch)};
    int *first_entry = NULL;
    RAPEL_NEW(first_entry, scratch, rapel_all_classes(&stage) + 1);
    for (int number = 0; number < rapel_all_classes(&stage); number++) {
        for (int place = 0, rest = number; place < 3; rest /= rapel_class_count(&stage, place++)) {
            const int classes = rapel_class_count(&stage, place);
            const int own = rest % classes;
            writer.point[order.axis[place]] =
                grid->axis[order.axis[place]].first +
                (own <= edge ? own : stage.target.n[place] - (classes - own));
        }
        writer.first_entry = writer.entries.count;
        rule->write(&writer, rule->context);
        first_entry[number + 1] = (int)writer.entries.count;
    }
    RAPEL_TRY(rapel_arena_status(scratch));
    stage.entries = writer.entries.items;
    stage.first_entry = first_entry;
    if (grid->f_scale != 0 || reads_neighbours(&writer.entries))
        keep_f(schedule, grid, order, &stage);
    rapel_add_stage(schedule, RAPEL_STAGE_RHS_STENCIL)->rhs_stencil = stage;
    return RAPEL_OK;
}
