#include "region/cover.h"

#include "grid/general_axis.h"

#include <inttypes.h>

rapel_status rapel_describe_cells(const rapel_problem *problem, rapel_axis_order order,
                                  rapel_arena *arena, rapel_cell_shapes *cells) {
    for (int place = 0; place < 3; place++) {
        if (order.axis[place] >= problem->dims) continue;
        const rapel_axis *axis = &problem->axis[order.axis[place]];
        const bool periodic = axis->boundary[0] == RAPEL_PERIODIC;
        double *shares = NULL;
        RAPEL_NEW(shares, arena, 2 * axis->n + 1);
        double *halves = shares + axis->n + 1;
        for (int64_t i = 0; i <= axis->n && axis->n > 1; i++) {
            const int64_t face = periodic ? i % axis->n : i;
            const int64_t upper = periodic ? face : rapel_max(1, rapel_min(face, axis->n - 1));
            const double below = rapel_point_position(axis, upper - 1);
            shares[i] = (rapel_face_position(axis, face) - below) /
                        (rapel_point_position(axis, upper) - below);
        }
        for (int64_t i = 0; i < axis->n; i++) {
            const double face = rapel_face_position(axis, i);
            halves[i] =
                (rapel_point_position(axis, i) - face) / (rapel_face_position(axis, i + 1) - face);
        }
        cells->shares[place] = shares;
        cells->lower_halves[place] = halves;
    }
    return RAPEL_OK;
}

static void classify_row(const rapel_given_cover *given, const rapel_domain *domain,
                         const rapel_point *first, uint8_t *kinds) {
    const rapel_domain_axis *along = &domain->axis[0];
    const int64_t start = rapel_strided_offset(&domain->k, first);
    const int64_t stride = domain->k.stride[0];
    const uint8_t outside = given->kind == RAPEL_SOLID ? RAPEL_POINT_SOLID : RAPEL_POINT_FIXED;
    const int64_t n = along->n;
    const uint8_t *mask = given->mask;
    const double *level_set = given->level_set;
    for (int64_t i = 0; i < n && mask; i++) kinds[i] = mask[start + i * stride] ? 0 : outside;
    for (int64_t i = 0; i < n && level_set; i++)
        kinds[i] = level_set[start + i * stride] < 0 ? 0 : outside;
    const bool is_wall = rapel_is_wall_node(&domain->axis[1], first->at[1]) ||
                         rapel_is_wall_node(&domain->axis[2], first->at[2]);
    for (int64_t i = 0; i < n; i += is_wall ? 1 : rapel_max(n - 1, 1))
        if ((is_wall || rapel_is_wall_node(along, i)) && kinds[i] != RAPEL_POINT_SOLID)
            kinds[i] = kinds[i] == RAPEL_POINT_OPEN ? RAPEL_POINT_WALL : RAPEL_POINT_FIXED_WALL;
}

static rapel_status check_level_set(const double *level_set, const rapel_domain *domain,
                                    rapel_axis_order order) {
    int64_t n[3];
    for (int place = 0; place < 3; place++) n[order.axis[place]] = domain->axis[place].n;
    if (rapel_has_pole_nodes(domain))
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "level_set: needs cells, and not nodes, next to a pole");
    for (int64_t i = 0, count = rapel_domain_points(domain); i < count; i++)
        if (!isfinite(level_set[i]))
            return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE,
                              "level_set: NaN or infinity at (%" PRId64 ", %" PRId64 ", %" PRId64
                              ")",
                              i % n[0], i / n[0] % n[1], i / n[0] / n[1]);
    return RAPEL_OK;
}

static rapel_status cut(const double *level_set, const rapel_domain *domain,
                        const rapel_cell_shapes *cells, rapel_arena *arena, rapel_arena *scratch,
                        rapel_cover *cover) {
    rapel_list cuts = RAPEL_LIST(rapel_cut, scratch);
    RAPEL_NEW(cover->cut_numbers, arena, rapel_domain_points(domain));
    rapel_list_push(&cuts, &(rapel_cut){1, {1, 1, 1, 1, 1, 1}});
    RAPEL_TRY(cover->kind == RAPEL_SOLID ? rapel_cut_cells(domain, level_set, cells, &cuts, cover)
                                         : rapel_cut_links(domain, level_set, &cuts, cover));
    cover->cut_count = cuts.count;
    cover->cuts = rapel_list_keep(&cuts, arena);
    return rapel_arena_status(arena);
}

rapel_status rapel_make_cover(const rapel_given_cover *given, const rapel_domain *domain,
                              rapel_axis_order order, const rapel_cell_shapes *cells,
                              rapel_arena *arena, rapel_cover *cover) {
    const int64_t points = rapel_domain_points(domain);
    *cover = (rapel_cover){given->mask || given->level_set ? given->kind : RAPEL_FIXED,
                           .least_opening = 1};
    if (given->level_set) RAPEL_TRY(check_level_set(given->level_set, domain, order));
    RAPEL_NEW(cover->kinds, arena, points);
    for (int64_t number = 0; number < points; number += domain->axis[0].n) {
        const rapel_point first = rapel_point_numbered(domain, number);
        classify_row(given, domain, &first, cover->kinds + number);
    }
    if (!given->level_set) return RAPEL_OK;
    rapel_arena scratch = {0};
    const rapel_status status = cut(given->level_set, domain, cells, arena, &scratch, cover);
    rapel_arena_release(&scratch);
    return status;
}

rapel_status rapel_keep_cover(rapel_cover *cover, int64_t points, rapel_arena *arena) {
    RAPEL_KEEP(cover->kinds, arena, points);
    if (!cover->cuts) return RAPEL_OK;
    RAPEL_KEEP(cover->cut_numbers, arena, points);
    RAPEL_KEEP(cover->cuts, arena, cover->cut_count);
    return RAPEL_OK;
}
