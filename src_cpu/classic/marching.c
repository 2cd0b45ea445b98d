/* Generalised marching (Bank and Rose; Pathan 3.4).
 *
 * Two neighbouring rows give the next: x[j+1] = y[j] - A x[j] - x[j-1]. Errors grow at each row, so
 * marches are short, and start from separator rows. A first march from zero shows how far each
 * strip misses. For each sine mode, the true separators then obey a small tridiagonal system, and a
 * second march fills the strips in. */
#include "backend/simd/kernels.h"
#include "classic/rows.h"
#include "stages/backend.h"

#include <string.h>

typedef struct {
    rapel_classic_rows rows;
    int64_t length, strips;
    /* A row for each strip in each: the separator before it, and first the miss, then the next row.
     */
    double *separators, *seconds;
} marcher;

static int64_t length_of(const marcher *m, int64_t strip) {
    return rapel_min(m->length, m->rows.count + 1 - strip * m->length);
}

/* Fills rows 2 to `last` of x from its first two. */
static void march(const marcher *m, int64_t strip, int64_t last, double *x) {
    const int64_t n = m->rows.n;
    for (int64_t j = 1; j < last; j++) {
        const double *y = rapel_row(&m->rows, strip * m->length + j);
        for (int64_t i = 0; i < n; i++)
            x[(j + 1) * n + i] =
                y[i] - rapel_row_product(&m->rows, x + j * n, i) - x[(j - 1) * n + i];
    }
}

/* Both sets of rows at once, by the main library's transform stage. */
static rapel_status transform(const marcher *m, bool forward, rapel_arena *arena) {
    const rapel_view view = {RAPEL_ARRAY_U, 0, {m->rows.n, 2 * m->strips, 1}, {1, m->rows.n}};
    const rapel_line line = {m->rows.n, {RAPEL_END_DIRICHLET_NODE, RAPEL_END_DIRICHLET_NODE}};
    rapel_schedule *schedule = NULL;
    rapel_program *program = NULL;
    rapel_program_facts facts;
    RAPEL_NEW(schedule, arena, 1);
    *schedule =
        (rapel_schedule){1,
                         {{RAPEL_STAGE_TRANSFORM, .transform = {{view}, view, line, 0, forward}}},
                         1,
                         rapel_view_points(&view)};
    RAPEL_TRY(rapel_cpu_backend.compile(&program, schedule,
                                        &(rapel_target){.isa = rapel_widest_isa(), .threads = 1},
                                        NULL, &facts));
    rapel_cpu_backend.solve(program, &(rapel_call){.arrays.array = {m->separators, m->separators}});
    rapel_cpu_backend.destroy(program);
    return RAPEL_OK;
}

/* With S the Chebyshev polynomials of the second kind, a strip of k rows between X0 and X1 that
 * missed by w has x[1] = far (X1 - w) + near X0, where far = 1 / S(k-1) and near = S(k-2) far. */
static rapel_status solve_mode(const marcher *m, int64_t mode, const rapel_shifted_solver *solver,
                               double *work) {
    const int64_t n = m->rows.n;
    const rapel_line line = {n, {RAPEL_END_DIRICHLET_NODE, RAPEL_END_DIRICHLET_NODE}};
    const double a = 2 + m->rows.link * rapel_line_eigenvalue(&line, mode);
    double *far = work;
    double *near = far + m->strips;
    double *diagonal = near + m->strips;
    double *x = diagonal + m->strips;
    const double *miss = m->seconds + mode;
    for (int64_t s = 0; s < m->strips; s++) {
        far[s] = 1;
        near[s] = 0;
        for (int64_t j = 1; j < length_of(m, s); j++) far[s] *= near[s] = 1 / (a - near[s]);
        if (s == 0) continue;
        diagonal[s] = near[s - 1] - a + near[s];
        x[s] = m->separators[s * n + mode] + near[s - 1] * miss[(s - 1) * n] + far[s] * miss[s * n];
    }
    if (m->strips > 1) RAPEL_TRY(rapel_solve_shifted(solver, 0, x + 1));
    for (int64_t s = 0; s < m->strips; s++) {
        m->separators[s * n + mode] = x[s];
        m->seconds[s * n + mode] = far[s] * (x[s + 1] - miss[s * n]) + near[s] * x[s];
    }
    return RAPEL_OK;
}

static rapel_status find_starts(const marcher *m, rapel_arena *arena) {
    double *work = NULL;
    rapel_shifted_solver solver;
    RAPEL_NEW(work, arena, 4 * m->strips + 1);
    RAPEL_TRY(rapel_shifted_solver_of(m->strips - 1,
                                      (rapel_tridiagonal){work, work + 2 * m->strips + 1, work + 1},
                                      arena, &solver));
    RAPEL_TRY(transform(m, true, arena));
    for (int64_t mode = 0; mode < m->rows.n; mode++) RAPEL_TRY(solve_mode(m, mode, &solver, work));
    return transform(m, false, arena);
}

static rapel_status solve(rapel_classic_call *call, const void *more) {
    marcher m = {.length = *(const int *)more};
    if (m.length < 0) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "length: must not be negative");
    RAPEL_TRY(rapel_read_rows(call, &m.rows));
    const int64_t n = m.rows.n;
    const size_t row_bytes = (size_t)n * sizeof(double);
    if (m.length == 0) m.length = 1 + (int64_t)fmin(64, log(1e4) / acosh(1 + 2 * m.rows.link));
    m.length = rapel_min(m.length, m.rows.count + 1);
    m.strips = rapel_ceil_div(m.rows.count + 1, m.length);
    double *x = NULL;
    RAPEL_NEW(x, &call->arena, (m.length + 1) * n);
    RAPEL_NEW(m.separators, &call->arena, 2 * m.strips * n);
    m.seconds = m.separators + m.strips * n;

    for (int64_t s = 0; s < m.strips; s++) {
        const int64_t k = length_of(&m, s);
        march(&m, s, k, x);
        memcpy(m.seconds + s * n, x + k * n, row_bytes);
        for (int64_t i = 0; i < n && s + 1 < m.strips; i++)
            m.separators[(s + 1) * n + i] = rapel_row(&m.rows, (s + 1) * k)[i] - x[(k - 1) * n + i];
    }
    RAPEL_TRY(find_starts(&m, &call->arena));
    for (int64_t s = 0; s < m.strips; s++) {
        memcpy(x, m.separators + s * n, row_bytes);
        memcpy(x + n, m.seconds + s * n, row_bytes);
        march(&m, s, length_of(&m, s) - 1, x);
        memcpy(rapel_row(&m.rows, s * m.length), x, (size_t)length_of(&m, s) * row_bytes);
    }
    rapel_write_rows(call, &m.rows);
    return RAPEL_OK;
}

rapel_status rapel_classic_march(const rapel_classic_grid *grid, int length, const double *f,
                                 double *u) {
    return rapel_classic_run(grid, 3, f, u, solve, &length);
}
