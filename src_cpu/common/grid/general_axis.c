/* Every form of the operator makes row i `ahead` times the gradient on its upper face, less
 * `behind` times that on its lower. Rows are then multiplied by masses that make the family
 * symmetric: the volumes, unless there is a first derivative. */
#include "grid/general_axis.h"

#include <inttypes.h>
#include <math.h>

/* At a node on a pole, any variation with the angles costs this much more than one along the
 * radius, which suppresses it. */
static const double pole_angular = 1e30;

rapel_curvature rapel_curvature_of(rapel_geometry geometry, int axis) {
    static const rapel_curvature curvatures[][3] = {
        [RAPEL_CYLINDRICAL] = {RAPEL_RADIUS},
        [RAPEL_AXISYMMETRIC] = {RAPEL_RADIUS},
        [RAPEL_SPHERICAL] = {RAPEL_SPHERICAL_RADIUS, RAPEL_COLATITUDE},
        [RAPEL_SPHERE] = {RAPEL_COLATITUDE}};
    return curvatures[geometry][axis];
}

static bool is_periodic(const rapel_axis *axis) {
    return axis->boundary[0] == RAPEL_PERIODIC;
}

static int64_t intervals_of(const rapel_axis *axis) {
    return axis->n - (axis->centering == RAPEL_NODES && !is_periodic(axis));
}

/* The given nodes or faces, continued around a periodic axis. */
static double mark(const rapel_axis *axis, int64_t i) {
    const int64_t last = intervals_of(axis);
    if (i < 0) return mark(axis, i + last) - (mark(axis, last) - mark(axis, 0));
    if (i > last) return mark(axis, i - last) + (mark(axis, last) - mark(axis, 0));
    if (axis->coordinates) return axis->coordinates[i];
    return i == last ? axis->hi : axis->lo + (double)i * ((axis->hi - axis->lo) / (double)last);
}

double rapel_point_position(const rapel_axis *axis, int64_t i) {
    return axis->centering == RAPEL_NODES ? mark(axis, i) : (mark(axis, i) + mark(axis, i + 1)) / 2;
}

double rapel_face_position(const rapel_axis *axis, int64_t i) {
    if (axis->centering == RAPEL_CELLS) return mark(axis, i);
    if (!is_periodic(axis) && (i == 0 || i == axis->n)) return mark(axis, i == 0 ? 0 : i - 1);
    return (mark(axis, i - 1) + mark(axis, i)) / 2;
}

bool rapel_axis_is_general(const rapel_axis *axis, rapel_curvature curvature) {
    return curvature != RAPEL_FLAT || axis->coordinates || axis->a || axis->b || axis->c ||
           axis->k || axis->boundary[0] == RAPEL_ROBIN || axis->boundary[1] == RAPEL_ROBIN;
}

/* From differences of marks, and not of midpoints, which a distant origin would round. */
static double interval(const rapel_axis *axis, int64_t i) {
    const int64_t count = intervals_of(axis);
    if (!is_periodic(axis) && (i < 0 || i >= count)) return 0;
    const int64_t j = (i + count) % count;
    return axis->coordinates ? axis->coordinates[j + 1] - axis->coordinates[j]
                             : (axis->hi - axis->lo) / (double)count;
}

/* From point i - 1, or the wall, to point i, or the wall. */
static double distance_before(const rapel_axis *axis, int64_t i) {
    return axis->centering == RAPEL_NODES ? interval(axis, i - 1)
                                          : (interval(axis, i - 1) + interval(axis, i)) / 2;
}

static double width_of(const rapel_axis *axis, int64_t i) {
    return axis->centering == RAPEL_NODES ? (interval(axis, i - 1) + interval(axis, i)) / 2
                                          : interval(axis, i);
}

/* The distance from the axis of symmetry, which is also the scale of the angles around it. */
static double radius_at(rapel_curvature curvature, double x) {
    return curvature == RAPEL_FLAT ? 1 : curvature == RAPEL_COLATITUDE ? sin(x) : x;
}

static double area(const rapel_axis *axis, rapel_curvature curvature, int64_t face) {
    const bool wall = face == 0 || face == axis->n;
    if (wall && axis->boundary[face > 0] == RAPEL_POLE) return 0;
    const double radius = radius_at(curvature, rapel_face_position(axis, face));
    return curvature == RAPEL_SPHERICAL_RADIUS ? radius * radius : radius;
}

static double face_k(const rapel_axis *axis, int64_t face) {
    return axis->k ? axis->k[is_periodic(axis) ? face % axis->n : face] : 1;
}

static double conductance(const rapel_axis *axis, rapel_curvature curvature, int64_t face) {
    return face_k(axis, face) * area(axis, curvature, face);
}

typedef struct {
    double volume;
    double side; /* the area of its faces across an angle */
    double ahead, behind;
} cell;

static cell cell_at(const rapel_axis *axis, rapel_curvature curvature, int64_t i) {
    const double width = width_of(axis, i);
    const double middle = (rapel_face_position(axis, i) + rapel_face_position(axis, i + 1)) / 2;
    cell result = {.volume = width, .side = width};
    if (curvature == RAPEL_RADIUS) result.volume *= middle;
    if (curvature == RAPEL_COLATITUDE) result.volume = 2 * sin(middle) * sin(width / 2);
    if (curvature == RAPEL_SPHERICAL_RADIUS) {
        result.volume *= middle * middle + width * width / 12;
        result.side *= middle;
    }
    const double diffusion = (axis->a ? axis->a[i] : 1) / result.volume;
    const double drift = axis->b ? axis->b[i] : 0;
    const double share_ahead =
        axis->centering == RAPEL_NODES ? interval(axis, i - 1) / (2 * width) : 0.5;
    result.ahead = diffusion * conductance(axis, curvature, i + 1) + drift * share_ahead;
    result.behind = diffusion * conductance(axis, curvature, i) - drift * (1 - share_ahead);
    return result;
}

/* The outward gradient at a wall is `data` times its value, less `own` times the last unknown. */
static void wall_gradient(const rapel_axis *axis, int side, double separation, double *data,
                          double *own) {
    const rapel_boundary kind = axis->boundary[side];
    const double alpha = kind == RAPEL_ROBIN ? axis->robin[side].alpha : kind == RAPEL_DIRICHLET;
    const double beta = kind == RAPEL_ROBIN ? axis->robin[side].beta : kind != RAPEL_DIRICHLET;
    *data = 1 / (alpha * separation + beta);
    *own = alpha * *data;
}

typedef struct {
    const rapel_axis *given;
    rapel_curvature curvature;
    rapel_grid_axis *axis;
    rapel_family_row *rows;
    double *side_ratios;
} builder;

static void close_end(const builder *b, int side, cell end) {
    const int64_t j = side == 0 ? 0 : b->axis->line.n - 1;
    rapel_family_row *row = &b->rows[j];
    const double coefficient = side == 0 ? end.behind : end.ahead;
    double data = 0;
    double own = 0;
    wall_gradient(b->given, side, distance_before(b->given, b->axis->first + j + side), &data,
                  &own);
    *(side == 0 ? &row->lower : &row->upper) = 0;
    row->excess += row->mass * coefficient * own;
    b->axis->data_weight[side] = -coefficient * data;
    if (b->given->boundary[side] == RAPEL_POLE && b->given->centering == RAPEL_NODES) {
        b->axis->has_pole_node[side] = true;
        row->angular = pole_angular * (row->mass / pow(width_of(b->given, b->axis->first + j), 2));
    }
}

static rapel_status fill_rows(const builder *b, const char *name) {
    const rapel_axis *given = b->given;
    const int64_t n = b->axis->line.n;
    const bool periodic = is_periodic(given);
    double least_skew = 1;
    double most_skew = 1;
    double flow = 0; /* mass times `ahead`, of the row before */
    for (int64_t j = 0, i = b->axis->first; j < n; j++, i++) {
        const cell here = cell_at(given, b->curvature, i);
        if (((j > 0 || periodic) && !(here.behind > 0)) ||
            ((j < n - 1 || periodic) && !(here.ahead > 0)))
            return RAPEL_FAIL(
                RAPEL_ERROR_UNSUPPORTED,
                "%s.b[%" PRId64
                "]: convection is too strong to symmetrise; refine the grid until |b| h < 2 a",
                name, i);
        const double even = here.volume / (given->a ? given->a[i] : 1);
        const double mass = given->b && j > 0 ? flow / here.behind : even;
        const double radius = radius_at(b->curvature, rapel_point_position(given, i));
        b->rows[j] = (rapel_family_row){.lower = mass * here.behind / distance_before(given, i),
                                        .upper = mass * here.ahead / distance_before(given, i + 1),
                                        .excess = given->c ? -mass * given->c[i] : 0,
                                        .mass = mass,
                                        .angular = here.side / radius};
        if (j > 0) b->rows[j].lower = b->rows[j - 1].upper;
        b->side_ratios[j] = here.side / here.volume;
        flow = mass * here.ahead;
        least_skew = fmin(least_skew, mass / even);
        most_skew = fmax(most_skew, mass / even);
        for (int side = 0; side < 2 && !periodic; side++)
            if (j == side * (n - 1)) close_end(b, side, here);
    }
    b->axis->skew = most_skew / least_skew;
    if (periodic &&
        fabs(b->rows[0].lower / b->rows[n - 1].upper - 1) > 16 * DBL_EPSILON * (double)n)
        return RAPEL_FAIL(
            RAPEL_ERROR_UNSUPPORTED,
            "%s.b: convection with a net drift around a periodic axis cannot be symmetrised", name);
    if (periodic) b->rows[0].lower = b->rows[n - 1].upper;
    return RAPEL_OK;
}

/* Makes the middle row's mass and links about one, as on a uniform axis with this spacing. */
static rapel_status normalise(const builder *b, const char *name) {
    rapel_grid_axis *axis = b->axis;
    const rapel_family_row middle = b->rows[axis->line.n / 2];
    if (axis->line.n > 1) axis->spacing = sqrt(middle.mass / middle.lower);
    const double link_scale = axis->spacing * axis->spacing / middle.mass;
    for (int64_t j = 0; j < axis->line.n; j++) {
        rapel_family_row *row = &b->rows[j];
        *row = (rapel_family_row){.lower = row->lower * link_scale,
                                  .upper = row->upper * link_scale,
                                  .excess = row->excess * link_scale,
                                  .mass = row->mass / middle.mass,
                                  .angular = row->angular / middle.mass};
        if (!isfinite(row->lower + row->upper + row->excess + row->mass + row->angular) ||
            !(row->mass > 0))
            return RAPEL_FAIL(b->given->b ? RAPEL_ERROR_UNSUPPORTED : RAPEL_ERROR_ARGUMENT,
                              "%s: the %s at point %" PRId64
                              " leave the range of a double, or a Robin side there cancels itself",
                              name,
                              b->given->b ? "weights that symmetrise convection" : "coefficients",
                              j + axis->first);
        axis->has_excess = axis->has_excess || row->excess != 0;
        axis->least_excess = fmin(axis->least_excess, row->excess / row->mass);
    }
    return RAPEL_OK;
}

rapel_status rapel_discretise_axis(const rapel_axis *given, const char *name,
                                   rapel_curvature curvature, rapel_arena *arena,
                                   rapel_grid_axis *axis) {
    builder b = {given, curvature, axis, NULL, NULL};
    if (axis->line.n == 0) return RAPEL_OK;
    RAPEL_NEW(b.rows, arena, axis->line.n);
    RAPEL_NEW(b.side_ratios, arena, axis->line.n);
    RAPEL_NEW(axis->basis, arena, 1);
    axis->basis->arena = arena;
    axis->rows = b.rows;
    axis->side_ratios = b.side_ratios;
    axis->data_weight[0] = axis->data_weight[1] = 0;
    RAPEL_TRY(fill_rows(&b, name));
    return normalise(&b, name);
}

static rapel_side_gradient side_gradient(const rapel_axis *axis, int side, bool has_angles) {
    const rapel_boundary kind = axis->boundary[side];
    const int64_t inward = side == 0 ? 1 : -1;
    const int64_t face = side * axis->n;
    const double separation = distance_before(axis, face);
    const bool is_open = kind == RAPEL_FREE || (kind == RAPEL_DIRICHLET && separation == 0);
    rapel_side_gradient result = {
        .reach = separation,
        .is_flux = kind == RAPEL_NEUMANN,
        .extrapolates = {is_open, is_open || (kind == RAPEL_POLE && has_angles)}};
    if (!is_open && kind != RAPEL_POLE)
        wall_gradient(axis, side, separation, &result.data, &result.own);
    if (axis->n < 3) return result;
    /* A difference over half a cell is centred on the wall only if u solves the equations. */
    if (result.own != 0 && separation > 0) result.extrapolates[1] = true;
    const double near = distance_before(axis, face + inward);
    const double far = distance_before(axis, face + 2 * inward);
    result.extrapolation = (2 * separation + near) / (near + far);
    return result;
}

rapel_status rapel_stagger_axis(const rapel_axis *given, rapel_curvature curvature, bool has_angles,
                                rapel_arena *arena, rapel_staggered_axis *axis) {
    const int64_t n = given->n;
    *axis = (rapel_staggered_axis){.n = n, .per_spacing = 1 / interval(given, 0)};
    for (int side = 0; side < 2 && !is_periodic(given); side++)
        axis->side[side] = side_gradient(given, side, has_angles);
    if (curvature == RAPEL_FLAT && !given->coordinates && !given->k) return RAPEL_OK;
    double *tables = NULL;
    RAPEL_NEW(tables, arena, RAPEL_METRIC_TABLES * (n + 1));
    axis->tables = tables;
    for (int64_t i = 0; i <= n; i++) {
        const double distance = distance_before(given, i);
        double *column = tables + i;
        column[RAPEL_PER_DISTANCE * (n + 1)] = distance > 0 ? 1 / distance : 0;
        column[RAPEL_AXIS_K * (n + 1)] = face_k(given, i);
        if (i == n) break;
        const cell here = cell_at(given, curvature, i);
        column[RAPEL_AHEAD * (n + 1)] = area(given, curvature, i + 1) / here.volume;
        column[RAPEL_BEHIND * (n + 1)] = area(given, curvature, i) / here.volume;
        column[RAPEL_PER_RADIUS * (n + 1)] =
            1 / radius_at(curvature, rapel_point_position(given, i));
        column[RAPEL_SIDE_RATIO * (n + 1)] = here.side / here.volume;
    }
    return RAPEL_OK;
}

/* A flux is per unit of area, and a value's pull falls with the squared radius. */
static double wall_scale(const rapel_grid *grid, int data, int64_t point) {
    const bool dirichlet = rapel_end_is_dirichlet(grid->axis[data / 2].line.end[data % 2]);
    double scale = 1;
    for (int number = 0; number < data / 2; point /= grid->axis[number++].points) {
        const rapel_grid_axis *axis = &grid->axis[number];
        const int64_t j = point % axis->points - axis->first;
        if (j < 0 || j >= axis->line.n) return 0;
        scale *= dirichlet ? axis->rows[j].angular / axis->rows[j].mass : axis->side_ratios[j];
    }
    return scale;
}

rapel_status rapel_scale_wall_data(rapel_grid *grid, rapel_arena *arena) {
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        if (!rapel_grid_is_angle(grid, data / 2) || grid->axis[data / 2].data_weight[data % 2] == 0)
            continue;
        const int64_t count = rapel_grid_side_points(grid, data / 2);
        double *scales = NULL;
        RAPEL_NEW(scales, arena, count);
        for (int64_t point = 0; point < count; point++)
            scales[point] = wall_scale(grid, data, point);
        grid->data_scales[data] = scales;
    }
    return RAPEL_OK;
}
