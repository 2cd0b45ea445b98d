/* What the wall of a level set d does to the points beside it. Both kinds of wall keep the
 * equations symmetric, and are of second order.
 *
 * A fixed wall stands at theta = d[p] / (d[p] - d[q]) of the way from an open point p to its fixed
 * neighbour q, which divides their link by theta (Gibou, Fedkiw, Cheng and Kang).
 *
 * A solid wall multiplies each link by the open fraction of its face (Ng, Min and Gibou). Every
 * cell with an open face is an unknown. For the fractions, d is interpolated to the corners, edges
 * and faces of a cell, and taken as linear on the simplices between those and the cell's point. */
#include "region/cover.h"

#include <string.h>

/* A wall that passes this near a sample is taken through it, so that no cell is a mere sliver. */
static const double snap = 1e-4;

static rapel_status add_cut(const rapel_cut *cut, int64_t number, rapel_list *cuts,
                            rapel_cover *cover) {
    if (cuts->count == INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "level_set: its wall cuts too many cells");
    cover->cut_numbers[number] = (int32_t)cuts->count;
    rapel_list_push(cuts, cut);
    return rapel_arena_status(cuts->arena);
}

/* A theta below the least changes u by no more than a direct solve may err, and would only spoil
 * the scale of the equations. */
rapel_status rapel_cut_links(const rapel_domain *domain, const double *level_set, rapel_list *cuts,
                             rapel_cover *cover) {
    const double least_theta = domain->precision == RAPEL_F32 ? 1e-6 : 1e-12;
    rapel_domain marked = *domain;
    marked.kinds = cover->kinds;
    for (rapel_point p = {0}; p.number < rapel_domain_points(domain); rapel_step_on(domain, &p)) {
        unsigned sides = 0;
        if (cover->kinds[p.number] != RAPEL_POINT_OPEN) continue;
        RAPEL_UNROLL
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
            sides |= (unsigned)rapel_is_fixed(rapel_kind_beside(&marked, &p, side / 2, side % 2))
                     << side;
        if (sides == 0) continue;
        rapel_cut cut = *(const rapel_cut *)cuts->items;
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
            const rapel_point q = rapel_point_beside(domain, p, side / 2, side % 2);
            const double own = level_set[rapel_strided_offset(&domain->k, &p)];
            const double theirs = level_set[rapel_strided_offset(&domain->k, &q)];
            if (sides >> side & 1) cut.link[side] = fmin(1 - theirs / own, 1 / least_theta);
        }
        RAPEL_TRY(add_cut(&cut, p.number, cuts, cover));
    }
    return RAPEL_OK;
}

/* ---- Solid walls ---- */

/* d at the lower face, the point and the upper face along each axis, with axis 0 fastest. */
typedef struct {
    double values[27];
    double lower_half[3];
    bool varies[3];
} samples;

static const int sample_stride[3] = {1, 3, 9};

/* Where a linear function with these corner values is negative: a recurrence of convex sums. */
static double simplex_fraction(const double *values, int count) {
    int negative = -1;
    int positive = -1;
    for (int i = 0; i < count; i++) {
        if (values[i] < 0) negative = i;
        if (values[i] > 0) positive = i;
    }
    if (negative < 0 || positive < 0) return negative >= 0;
    double sum = 0;
    for (int turn = 0; turn < 2; turn++) {
        double rest[4];
        memcpy(rest, values, (size_t)count * sizeof *rest);
        rest[turn == 0 ? positive : negative] = values[count - 1];
        sum += fabs(values[turn == 0 ? negative : positive]) * simplex_fraction(rest, count - 1);
    }
    return sum / (values[positive] - values[negative]);
}

/* Of the box around a sample that spans the axes in `spanned`. It is the mean over the cones from
 * that sample to its facets. `corners` has the samples that led here. */
static double box_fraction(const samples *cell, int at, unsigned spanned, double *corners,
                           int count) {
    corners[count++] = cell->values[at];
    if (spanned == 0) return simplex_fraction(corners, count);
    double open = 0;
    double whole = 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const int axis = side / 2;
        if ((spanned >> axis & 1) == 0) continue;
        const double share = side % 2 == 0 ? cell->lower_half[axis] : 1 - cell->lower_half[axis];
        const int facet = at + (side % 2 == 0 ? -sample_stride[axis] : sample_stride[axis]);
        open += share * box_fraction(cell, facet, spanned & ~(1U << axis), corners, count);
        whole += share;
    }
    return open / whole;
}

static double between(double a, double b, double share) {
    const double value = a + share * (b - a);
    return fabs(value) < snap * (fabs(a) + fabs(b)) ? 0 : value;
}

/* Both cells of a face form its samples by the same operations, so they agree to the last bit. */
static samples sample_cell(const rapel_domain *domain, const double *level_set,
                           const rapel_cell_shapes *cells, const rapel_point *point) {
    samples cell;
    int64_t offsets[3][3];
    for (int axis = 0; axis < 3; axis++) {
        offsets[axis][1] = point->at[axis] * domain->k.stride[axis];
        for (int side = 0; side < 2; side++)
            offsets[axis][2 * side] =
                rapel_point_beside(domain, *point, axis, side).at[axis] * domain->k.stride[axis];
    }
    for (int i = 0; i < 27; i++)
        cell.values[i] = level_set[offsets[0][i % 3] + offsets[1][i / 3 % 3] + offsets[2][i / 9]];
    for (int axis = 0; axis < 3; axis++) {
        const rapel_domain_axis *along = &domain->axis[axis];
        const int64_t i = point->at[axis];
        const int step = sample_stride[axis];
        cell.varies[axis] = along->n > 1;
        if (!cell.varies[axis]) continue;
        cell.lower_half[axis] = cells->lower_halves[axis][i];
        for (int line = 0; line < 9; line++) {
            double *own = cell.values + line % step + line / step * 3 * step + step;
            const double *lower = own - (i > 0 || along->periodic ? step : 0);
            const double *upper = own - (i < along->n - 1 || along->periodic ? 0 : step);
            const double below = between(lower[0], lower[step], cells->shares[axis][i]);
            own[step] = between(upper[0], upper[step], cells->shares[axis][i + 1]);
            own[-step] = below;
        }
    }
    return cell;
}

static rapel_cut cut_of(const rapel_domain *domain, const samples *cell, bool *is_reached) {
    const int centre = 13;
    unsigned spanned = 0;
    double corners[4];
    int negatives = 0;
    for (int axis = 0; axis < 3; axis++) spanned |= (unsigned)cell->varies[axis] << axis;
    for (int i = 0; i < 27; i++) negatives += cell->values[i] < 0;
    rapel_cut cut = {1, {1, 1, 1, 1, 1, 1}};
    *is_reached = negatives > 0;
    if (negatives == 0 || negatives == 27) return cut;
    cut.volume = box_fraction(cell, centre, spanned, corners, 0);
    *is_reached = false;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const int axis = side / 2;
        const int face = centre + (side % 2 == 0 ? -sample_stride[axis] : sample_stride[axis]);
        if (rapel_has_no_links(&domain->axis[axis])) continue;
        cut.link[side] = box_fraction(cell, face, spanned & ~(1U << axis), corners, 0);
        *is_reached = *is_reached || (cut.link[side] > 0 && cut.volume > 0);
    }
    return cut;
}

/* Marks the points that have one of the other sign among their 26 neighbours, or that touch a side,
 * beyond which d is extrapolated. `signs` has bit 0 for a solid point and bit 1 for any other. */
static void mark_mixed(const rapel_domain *domain, uint8_t *signs, uint8_t *spare) {
    const int64_t points = rapel_domain_points(domain);
    for (const rapel_domain_axis *axis = domain->axis; axis < domain->axis + 3; axis++) {
        const int64_t step = axis->stride;
        const int64_t length = step * axis->n;
        for (int64_t first = 0; first < points && axis->n > 1; first += length) {
            uint8_t *own = signs + first;
            memcpy(spare, own, (size_t)length);
            for (int64_t i = step; i < length; i++) own[i] |= spare[i - step];
            for (int64_t i = step; i < length; i++) own[i - step] |= spare[i];
            for (int64_t i = 0; i < step; i++) {
                own[i] |= axis->periodic ? spare[length - step + i] : 3;
                own[length - step + i] |= axis->periodic ? spare[i] : 3;
            }
        }
    }
}

/* `face` is an index in a field on the faces across `axis`, and may lie outside it. */
static bool is_closed(const rapel_domain *domain, const rapel_cover *cover, const rapel_cut *cuts,
                      rapel_point face, int axis) {
    const int side = !domain->axis[axis].periodic && face.at[axis] == domain->axis[axis].n;
    int64_t number = 0;
    face.at[axis] -= side;
    for (int along = 0; along < 3; along++) {
        const int64_t n = domain->axis[along].n;
        if (domain->axis[along].periodic) face.at[along] = (face.at[along] + 2 * n) % n;
        if (face.at[along] < 0 || face.at[along] >= n) return false;
        number += face.at[along] * domain->axis[along].stride;
    }
    return cover->kinds[number] == RAPEL_POINT_SOLID ||
           cuts[cover->cut_numbers[number]].link[2 * axis + side] == 0;
}

enum { NEAR_FACES = 125 };

/* All offsets of up to two steps along each axis, the shortest first. */
static void list_ways(int8_t ways[NEAR_FACES][3]) {
    int count = 0;
    for (int squared = 0; squared <= 12; squared++)
        for (int i = 0; i < NEAR_FACES; i++) {
            const int8_t way[3] = {(int8_t)(i % 5 - 2), (int8_t)(i / 5 % 5 - 2),
                                   (int8_t)(i / 25 - 2)};
            if (way[0] * way[0] + way[1] * way[1] + way[2] * way[2] == squared)
                memcpy(ways[count++], way, sizeof way);
        }
}

static void find_closed_faces(const rapel_domain *domain, rapel_cut *cuts, rapel_cover *cover) {
    int8_t ways[NEAR_FACES][3];
    list_ways(ways);
    for (int64_t number = 0, points = rapel_domain_points(domain); number < points; number++) {
        if (cover->cut_numbers[number] == 0) continue;
        rapel_cut *cut = &cuts[cover->cut_numbers[number]];
        const rapel_point point = rapel_point_numbered(domain, number);
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
            if (cut->link[side] > 0)
                cover->least_opening = fmin(cover->least_opening, cut->link[side]);
            for (int i = 0; i < NEAR_FACES && cut->link[side] < 1 && !cut->has_closed[side]; i++) {
                rapel_point face = rapel_face_beside(domain, point, side / 2, side % 2);
                for (int axis = 0; axis < 3; axis++) face.at[axis] += ways[i][axis];
                cut->has_closed[side] = is_closed(domain, cover, cuts, face, side / 2);
                memcpy(cut->to_closed[side], ways[i], sizeof ways[i]);
            }
        }
    }
}

rapel_status rapel_cut_cells(const rapel_domain *domain, const double *level_set,
                             const rapel_cell_shapes *cells, rapel_list *cuts, rapel_cover *cover) {
    const int64_t points = rapel_domain_points(domain);
    uint8_t *signs = NULL;
    RAPEL_NEW(signs, cuts->arena, 2 * points);
    for (int64_t i = 0; i < points; i++) signs[i] = cover->kinds[i] == RAPEL_POINT_SOLID ? 1 : 2;
    mark_mixed(domain, signs, signs + points);
    for (int64_t number = 0; number < points; number++) {
        if (signs[number] != 3) continue;
        const rapel_point point = rapel_point_numbered(domain, number);
        const samples cell = sample_cell(domain, level_set, cells, &point);
        bool is_reached = false;
        bool is_whole = true;
        bool on_wall = false;
        const rapel_cut cut = cut_of(domain, &cell, &is_reached);
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
            is_whole = is_whole && cut.link[side] == 1;
            on_wall = on_wall || rapel_is_wall_node(&domain->axis[side / 2], point.at[side / 2]);
        }
        cover->kinds[number] = !is_reached ? RAPEL_POINT_SOLID
                               : on_wall   ? RAPEL_POINT_WALL
                                           : RAPEL_POINT_OPEN;
        if (is_reached && (!is_whole || cut.volume != 1))
            RAPEL_TRY(add_cut(&cut, number, cuts, cover));
    }
    find_closed_faces(domain, cuts->items, cover);
    return RAPEL_OK;
}
