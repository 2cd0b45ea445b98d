/* A ring's last layer is left out of the elimination, and found from the others' response to it. */
#include "peers/thomas.h"

#include <stdlib.h>
#include <string.h>

struct thomas {
    long layers, modes; /* without a ring's last layer */
    double scale;
    double *inverse_pivots;
    double *response; /* of a ring, then the inverse of the last layer's pivot; or NULL */
    double *carry;    /* the lowest finished layer, which its user is free to overwrite */
};

static double inverse_or_zero(double pivot) {
    return pivot < 1e-13 ? 0 : 1 / pivot;
}

static void factor(const thomas *sweep, const thomas_system *system) {
    for (long j = 0; j < sweep->layers; j++)
        for (long i = 0; i < sweep->modes; i++) {
            double *inverse = sweep->inverse_pivots + j * sweep->modes + i;
            const double diagonal = j == 0                   ? system->ends[0]
                                    : j == sweep->layers - 1 ? system->ends[1]
                                                             : 2;
            *inverse = inverse_or_zero(diagonal + system->shifts[i] -
                                       (j > 0 ? inverse[-sweep->modes] : 0));
        }
}

static void substitute(const thomas *sweep, double *x, long begin, long end) {
    const long modes = sweep->modes;
    for (long j = end < sweep->layers ? end - 1 : end - 2; j >= begin; j--) {
        double *restrict row = x + j * modes;
        const double *restrict above = j == end - 1 ? sweep->carry : x + (j + 1) * modes;
        const double *restrict inverse = sweep->inverse_pivots + j * modes;
        for (long i = 0; i < modes; i++) row[i] += inverse[i] * above[i];
    }
    if (begin > 0) memcpy(sweep->carry, x + begin * modes, (size_t)modes * sizeof(double));
}

static void find_response(const thomas *sweep, const thomas_system *system) {
    double *first = sweep->response;
    double *last = first + (sweep->layers - 1) * sweep->modes;
    for (long i = 0; i < sweep->modes; i++) first[i] = last[i] = 1 / sweep->scale;
    thomas_eliminate(sweep, first, 0, sweep->layers);
    substitute(sweep, first, 0, sweep->layers);
    for (long i = 0; i < sweep->modes; i++)
        last[sweep->modes + i] =
            system->shifts[i] == 0 ? 0 : 1 / (2 + system->shifts[i] - first[i] - last[i]);
    /* Subnormal numbers are slow. */
    for (double *value = first; value < last; value++)
        if (*value < 1e-100) *value = 0;
}

thomas *thomas_create(const thomas_system *system) {
    thomas *sweep = calloc(1, sizeof *sweep);
    if (!sweep) return NULL;
    const size_t layer = (size_t)system->modes * sizeof(double);
    *sweep = (thomas){system->layers - system->ring,
                      system->modes,
                      -system->scale,
                      calloc((size_t)system->layers, layer),
                      system->ring ? calloc((size_t)system->layers, layer) : NULL,
                      malloc(layer)};
    if (!sweep->inverse_pivots || !sweep->carry || (system->ring && !sweep->response)) {
        thomas_destroy(sweep);
        return NULL;
    }
    factor(sweep, system);
    if (system->ring) find_response(sweep, system);
    return sweep;
}

void thomas_destroy(thomas *sweep) {
    free(sweep->inverse_pivots);
    free(sweep->response);
    free(sweep->carry);
    free(sweep);
}

void thomas_eliminate(const thomas *sweep, double *x, long begin, long end) {
    const long modes = sweep->modes;
    const double scale = sweep->scale;
    if (begin == 0)
        for (long i = 0; i < modes; i++) x[i] *= scale * sweep->inverse_pivots[i];
    for (long j = begin > 0 ? begin : 1; j < end && j < sweep->layers; j++) {
        double *restrict row = x + j * modes;
        const double *restrict below = x + (j - 1) * modes;
        const double *restrict inverse = sweep->inverse_pivots + j * modes;
        for (long i = 0; i < modes; i++) row[i] = (scale * row[i] + below[i]) * inverse[i];
    }
}

void thomas_turn(const thomas *sweep, double *x) {
    if (!sweep->response) return;
    substitute(sweep, x, 0, sweep->layers);
    const long last = sweep->layers * sweep->modes;
    for (long i = 0; i < sweep->modes; i++)
        sweep->carry[i] = x[last + i] =
            (sweep->scale * x[last + i] + x[i] + x[last - sweep->modes + i]) *
            sweep->response[last + i];
}

void thomas_finish(const thomas *sweep, double *x, long begin, long end) {
    if (!sweep->response) {
        substitute(sweep, x, begin, end);
        return;
    }
    const double *restrict last = sweep->carry;
    for (long j = begin; j < end && j < sweep->layers; j++) {
        double *restrict row = x + j * sweep->modes;
        const double *restrict response = sweep->response + j * sweep->modes;
        for (long i = 0; i < sweep->modes; i++) row[i] += response[i] * last[i];
    }
}
