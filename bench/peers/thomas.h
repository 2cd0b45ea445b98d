/* The peers' Thomas sweep along the slowest axis, with stored pivots, vectorised across modes. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    long layers, modes;
    const double *shifts; /* minus each mode's eigenvalue; infinity keeps a mode at zero */
    double ends[2];       /* the end rows' diagonals, in place of 2 */
    int ring;
    double scale; /* of the right-hand side */
} thomas_system;

typedef struct thomas thomas;

thomas *thomas_create(const thomas_system *system);
void thomas_destroy(thomas *sweep);

/* A solve is these three in turn, each on all layers or in blocks: eliminate upwards, turn,
 * and finish downwards. `x` is the first layer. */
void thomas_eliminate(const thomas *sweep, double *x, long begin, long end);
void thomas_turn(const thomas *sweep, double *x);
void thomas_finish(const thomas *sweep, double *x, long begin, long end);

#ifdef __cplusplus
}
#endif
