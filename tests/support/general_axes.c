#include "support/general_axes.h"

enum { MOST_MARKS = 1026 };

static struct {
    double coordinates[MOST_MARKS], a[MOST_MARKS], b[MOST_MARKS], c[MOST_MARKS], k[MOST_MARKS];
} tables[3];

static int64_t last_mark(const rapel_axis *axis) {
    return axis->n - (axis->centering == RAPEL_NODES && axis->boundary[0] != RAPEL_PERIODIC);
}

static long double mark_at(const rapel_axis *axis, int64_t i) {
    const int64_t last = last_mark(axis);
    const double *given = axis->coordinates;
    if (!given) return axis->lo + ((long double)axis->hi - axis->lo) * i / last;
    const int64_t turns = i < 0 ? -1 : i > last;
    return given[i - turns * last] + turns * ((long double)given[last] - given[0]);
}

long double point_at(const rapel_axis *axis, int64_t i) {
    return (mark_at(axis, i) + mark_at(axis, i + (axis->centering == RAPEL_CELLS))) / 2;
}

long double face_at(const rapel_axis *axis, int64_t i) {
    if (axis->centering == RAPEL_CELLS) return mark_at(axis, i);
    const bool wall = axis->boundary[0] != RAPEL_PERIODIC && (i == 0 || i == axis->n);
    return wall ? mark_at(axis, i - (i > 0)) : (mark_at(axis, i - 1) + mark_at(axis, i)) / 2;
}

void stretch(rapel_problem *problem, int number, double strength) {
    rapel_axis *axis = &problem->axis[number];
    const int64_t last = last_mark(axis);
    require(last < MOST_MARKS, "the axis is too long");
    for (int64_t i = 0; i <= last; i++) {
        const double s = (double)i / (double)last;
        const double shift = strength * (sin(2 * PI * s + 0.5) - sin(0.5)) / (2 * PI);
        tables[number].coordinates[i] = axis->lo + (axis->hi - axis->lo) * (s - shift);
    }
    tables[number].coordinates[last] = axis->hi;
    axis->coordinates = tables[number].coordinates;
}

double diffusion_at(double x) {
    return 1.5 + 0.5 * cos(2 * PI * x);
}

double diffusion_slope_at(double x) {
    return -PI * sin(2 * PI * x);
}

double drift_at(double x) {
    return 0.5 + sin(2 * PI * x);
}

double reaction_at(double x) {
    return -2 - sin(2 * PI * x);
}

void give_coefficients(rapel_problem *problem, int number, form kind) {
    rapel_axis *axis = &problem->axis[number];
    const bool periodic = axis->boundary[0] == RAPEL_PERIODIC;
    for (int64_t i = 0; i <= axis->n; i++) {
        const double x = (double)point_at(axis, i % axis->n);
        tables[number].a[i] = diffusion_at(x);
        tables[number].b[i] = drift_at(x);
        tables[number].c[i] = reaction_at(x);
        tables[number].k[i] = diffusion_at((double)face_at(axis, periodic ? i % axis->n : i));
    }
    axis->a = kind == FORM_A || kind == FORM_ABC ? tables[number].a : NULL;
    axis->b = kind == FORM_ABC && !periodic ? tables[number].b : NULL;
    axis->c = kind == FORM_ABC || kind == FORM_KC ? tables[number].c : NULL;
    axis->k = kind == FORM_K || kind == FORM_KC ? tables[number].k : NULL;
}

void make_robin(rapel_axis *axis, int side, double alpha, double beta) {
    axis->boundary[side] = RAPEL_ROBIN;
    axis->robin[side] = (rapel_robin_weights){alpha, beta};
}
