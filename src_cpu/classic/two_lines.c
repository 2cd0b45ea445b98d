/* Blocks of two lines, each solved exactly (Bijlsma, section 3).
 *
 * The lines are rows, or diagonals of the cyclically reduced equations. Those are what remains for
 * the even nodes once the odd ones are eliminated, and their defect is the ordinary one whenever
 * the odd nodes have just been solved for. Taken in a zigzag, either block is a narrow band. */
#include "base/lapack.h"
#include "classic/iteration.h"

enum { BAND = 3, ODD = 1 };

static double link_between(const rapel_classic_iteration *it, int64_t p, int64_t q) {
    return rapel_abs(p - q) == 1 ? it->link[0] : rapel_abs(p - q) == it->nx ? it->link[1] : 0;
}

static double entry(const rapel_classic_iteration *it, bool reduced, int64_t p, int64_t q) {
    const int64_t around[] = {p - 1, p + 1, p - it->nx, p + it->nx};
    double value = p == q ? it->diagonal[p] : -link_between(it, p, q);
    for (int k = 0; k < 4 && reduced; k++)
        value -= link_between(it, p, around[k]) * it->per_diagonal[around[k]] *
                 link_between(it, around[k], q);
    return value;
}

static void relax_blocks(const rapel_classic_iteration *it, int colour, double omega,
                         const double *f, double *u) {
    const rapel_line_blocks *blocks = &it->blocks;
    const bool all = colour == RAPEL_ALL_COLOURS;
    double *change = it->work[0];
    for (int block = all ? 0 : colour; block < blocks->count; block += all ? 1 : 2) {
        const int64_t *points = blocks->points + blocks->starts[block];
        const int count = blocks->starts[block + 1] - blocks->starts[block];
        int info = 0;
        if (count == 0) continue;
        for (int k = 0; k < count; k++) change[k] = rapel_defect(it, f, u, points[k]);
        dpbtrs_("L", &count, &(int){BAND}, &(int){1},
                blocks->factors + (BAND + 1) * blocks->starts[block], &(int){BAND + 1}, change,
                &count, &info, 1);
        for (int k = 0; k < count; k++) u[points[k]] += omega * change[k];
    }
}

static void relax_reduced(const rapel_classic_iteration *it, int colour, double omega,
                          const double *f, double *u) {
    if (colour == 0) rapel_relax_points(it, ODD, 1, f, u);
    relax_blocks(it, colour, omega, f, u);
    rapel_relax_points(it, ODD, 1, f, u);
}

/* A block starts at row or diagonal `line`. */
static int list_block(const rapel_classic_iteration *it, bool reduced, int64_t line,
                      int64_t *points) {
    int count = 0;
    for (int64_t k = 0; k < 2 * it->nx; k++) {
        const int64_t i = k / 2 + (reduced ? k % 2 : 0);
        const int64_t j = reduced ? line + 2 * (k % 2) - i : line + k % 2;
        if (i < it->nx && j >= 0 && j < it->ny && rapel_is_unknown(it, j * it->nx + i))
            points[count++] = j * it->nx + i;
    }
    return count;
}

rapel_status rapel_prepare_lines(rapel_classic_iteration *it, bool reduced) {
    rapel_line_blocks *blocks = &it->blocks;
    const int64_t end = reduced ? it->nx + it->ny : it->ny;
    int64_t first = reduced ? end : 1;
    RAPEL_FOR_INNER (it, p) {
        const int64_t diagonal = p % it->nx + p / it->nx;
        if (reduced && diagonal % 2 != ODD && rapel_is_unknown(it, p))
            first = rapel_min(first, diagonal);
    }
    RAPEL_NEW(blocks->starts, &it->arena, end + 1);
    RAPEL_NEW(blocks->points, &it->arena, it->nx * it->ny);
    RAPEL_NEW(blocks->factors, &it->arena, (BAND + 1) * it->nx * it->ny);
    for (int64_t line = first; line < end; line += reduced ? 4 : 2, blocks->count++) {
        const int start = blocks->starts[blocks->count];
        const int64_t *points = blocks->points + start;
        const int count = list_block(it, reduced, line, blocks->points + start);
        double *band = blocks->factors + (BAND + 1) * start;
        for (int k = 0; k < count; k++)
            for (int below = 0; below <= BAND && k + below < count; below++)
                band[(BAND + 1) * k + below] = entry(it, reduced, points[k], points[k + below]);
        int info = 0;
        dpbtrf_("L", &count, &(int){BAND}, band, &(int){BAND + 1}, &info, 1);
        blocks->starts[blocks->count + 1] = start + count;
    }
    it->relax = reduced ? relax_reduced : relax_blocks;
    return RAPEL_OK;
}
