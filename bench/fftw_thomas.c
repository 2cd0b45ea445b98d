#include "fftw_thomas.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>

struct fftw_thomas {
    fftw_plan forward, backward;
    long layers, layer_points;
    double scale;
    double *first_layer;
    double *inverse_pivots; /* zero at the walls, which keeps those zero */
};

static double eigenvalue(int n, int k, bool walls) {
    const double sine = sin(M_PI * k / (2.0 * (n - walls)));
    return 4 * sine * sine;
}

static void factor(fftw_thomas *solver, int dims, const int n[3], bool walls) {
    for (long j = 0; j < solver->layers; j++)
        for (long mode = 0; mode < solver->layer_points; mode++) {
            double shift = 0;
            bool fixed = false;
            for (long axis = 0, rest = mode; axis < dims - 1; rest /= n[axis++]) {
                const int k = (int)(rest % n[axis]);
                shift += eigenvalue(n[axis], k, walls);
                fixed = fixed || (walls && (k == 0 || k == n[axis] - 1));
            }
            double *inverse = solver->inverse_pivots + j * solver->layer_points + mode;
            const int links = walls ? 2 : (j > 0) + (j < solver->layers - 1);
            const double pivot = links + shift - (j > 0 ? inverse[-solver->layer_points] : 0);
            *inverse = fixed || pivot == 0 ? 0 : 1 / pivot;
        }
}

fftw_thomas *fftw_thomas_create(int dims, const int n[3], bool walls, double *f, double *u) {
    fftw_thomas *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    const int rank = dims - 1;
    int lengths[2];
    int stored[2];
    fftw_r2r_kind analysis[2];
    fftw_r2r_kind synthesis[2];
    long corner = 0;
    *solver = (fftw_thomas){.layers = n[rank] - 2 * walls, .layer_points = 1, .scale = -1};
    for (int axis = 0; axis < rank; axis++) {
        stored[rank - 1 - axis] = n[axis];
        lengths[rank - 1 - axis] = n[axis] - 2 * walls;
        analysis[axis] = walls ? FFTW_RODFT00 : FFTW_REDFT10;
        synthesis[axis] = walls ? FFTW_RODFT00 : FFTW_REDFT01;
        corner += walls * solver->layer_points;
        solver->layer_points *= n[axis];
        solver->scale /= 2 * (n[axis] - walls);
    }
    const int distance = (int)solver->layer_points;
    solver->first_layer = u + walls * solver->layer_points;
    corner += walls * solver->layer_points;
    solver->forward =
        fftw_plan_many_r2r(rank, lengths, (int)solver->layers, f + corner, stored, 1, distance,
                           u + corner, stored, 1, distance, analysis, FFTW_MEASURE);
    solver->backward =
        fftw_plan_many_r2r(rank, lengths, (int)solver->layers, u + corner, stored, 1, distance,
                           u + corner, stored, 1, distance, synthesis, FFTW_MEASURE);
    solver->inverse_pivots = fftw_alloc_real((size_t)(solver->layers * solver->layer_points));
    if (!solver->forward || !solver->backward || !solver->inverse_pivots) {
        fftw_thomas_destroy(solver);
        return NULL;
    }
    factor(solver, dims, n, walls);
    return solver;
}

void fftw_thomas_solve(const fftw_thomas *solver) {
    const long points = solver->layer_points;
    const double scale = solver->scale;
    fftw_execute(solver->forward);
    for (long i = 0; i < points; i++) solver->first_layer[i] *= scale * solver->inverse_pivots[i];
    for (long j = 1; j < solver->layers; j++) {
        double *restrict row = solver->first_layer + j * points;
        const double *restrict below = solver->first_layer + (j - 1) * points;
        const double *restrict inverse = solver->inverse_pivots + j * points;
        for (long i = 0; i < points; i++) row[i] = (scale * row[i] + below[i]) * inverse[i];
    }
    for (long j = solver->layers - 2; j >= 0; j--) {
        double *restrict row = solver->first_layer + j * points;
        const double *restrict above = solver->first_layer + (j + 1) * points;
        const double *restrict inverse = solver->inverse_pivots + j * points;
        for (long i = 0; i < points; i++) row[i] += inverse[i] * above[i];
    }
    fftw_execute(solver->backward);
}

void fftw_thomas_destroy(fftw_thomas *solver) {
    if (solver->forward) fftw_destroy_plan(solver->forward);
    if (solver->backward) fftw_destroy_plan(solver->backward);
    fftw_free(solver->inverse_pivots);
    free(solver);
}
