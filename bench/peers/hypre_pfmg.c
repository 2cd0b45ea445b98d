#include "peers/hypre_pfmg.h"

#include <HYPRE_struct_ls.h>
#include <math.h>
#include <stdlib.h>

struct hypre_pfmg {
    int n, notch;
    HYPRE_StructGrid grid;
    HYPRE_StructStencil stencil;
    HYPRE_StructMatrix matrix;
    HYPRE_StructVector right, solution;
    HYPRE_StructSolver gradients, cycle;
};

static void finish_mpi(void) {
    HYPRE_Finalize();
    MPI_Finalize();
}

static void start_mpi(void) {
    int started = 0;
    MPI_Initialized(&started);
    if (started) return;
    /* One rank needs no network and no helper process. */
    setenv("OMPI_MCA_btl", "self", 0);                 // NOLINT(concurrency-mt-unsafe)
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0); // NOLINT(concurrency-mt-unsafe)
    MPI_Init(NULL, NULL);
    HYPRE_Init();
    (void)atexit(finish_mpi);
}

static int row_end(const hypre_pfmg *solver, int j) {
    return j < solver->notch ? solver->n : solver->notch;
}

static double wall_k(const double *last, int inward) {
    const double outer = log(last[0] / last[inward]);
    const double inner = log(last[inward] / last[2 * inward]);
    return last[0] * exp((outer * inner <= 0 ? 0 : fabs(outer) < fabs(inner) ? outer : inner) / 2);
}

/* Minus the operator: the centre, west and south entries of a symmetric matrix. */
static void set_row(const hypre_pfmg *solver, const uint8_t *mask, const double *k, int i, int j) {
    const int n = solver->n;
    const int p = j * n + i;
    const int beside[4][2] = {{i - 1, j}, {i, j - 1}, {i + 1, j}, {i, j + 1}};
    const double own = k ? k[p] : 1;
    double entries[3] = {mask && !mask[p] ? 4 : 0};
    for (int side = 0; side < 4 && (!mask || mask[p]); side++) {
        const int *at = beside[side];
        const int q = at[1] * n + at[0];
        if (at[0] < 0 || at[0] >= n || at[1] < 0 || at[1] >= n) {
            entries[0] += 2 * (k ? wall_k(k + p, (i - at[0]) + (j - at[1]) * n) : 1);
        } else if (mask && !mask[q]) {
            entries[0] += own;
        } else {
            const double link = k ? 2 * own * k[q] / (own + k[q]) : 1;
            entries[0] += link;
            if (side < 2) entries[1 + side] = -link;
        }
    }
    HYPRE_StructMatrixSetValues(solver->matrix, (HYPRE_Int[]){i, j}, 3, (HYPRE_Int[]){0, 1, 2},
                                entries);
}

static void assemble(hypre_pfmg *solver, const uint8_t *mask, const double *k, const double *f) {
    const int n = solver->n;
    const int notch = solver->notch;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, 2, &solver->grid);
    HYPRE_StructGridSetExtents(solver->grid, (HYPRE_Int[]){0, 0}, (HYPRE_Int[]){n - 1, notch - 1});
    if (notch < n)
        HYPRE_StructGridSetExtents(solver->grid, (HYPRE_Int[]){0, notch},
                                   (HYPRE_Int[]){notch - 1, n - 1});
    HYPRE_StructGridAssemble(solver->grid);
    HYPRE_StructStencilCreate(2, 3, &solver->stencil);
    for (int entry = 0; entry < 3; entry++)
        HYPRE_StructStencilSetElement(solver->stencil, entry,
                                      (HYPRE_Int[]){-(entry == 1), -(entry == 2)});
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, solver->grid, solver->stencil, &solver->matrix);
    HYPRE_StructMatrixSetSymmetric(solver->matrix, 1);
    HYPRE_StructMatrixInitialize(solver->matrix);
    HYPRE_StructVector *vectors[] = {&solver->right, &solver->solution};
    for (int i = 0; i < 2; i++) {
        HYPRE_StructVectorCreate(MPI_COMM_WORLD, solver->grid, vectors[i]);
        HYPRE_StructVectorInitialize(*vectors[i]);
    }
    for (int j = 0; j < n; j++)
        for (int i = 0; i < row_end(solver, j); i++) {
            set_row(solver, mask, k, i, j);
            HYPRE_StructVectorSetValues(solver->right, (HYPRE_Int[]){i, j}, -f[j * n + i]);
        }
    HYPRE_StructMatrixAssemble(solver->matrix);
    for (int i = 0; i < 2; i++) HYPRE_StructVectorAssemble(*vectors[i]);
}

hypre_pfmg *hypre_pfmg_create(int n, int notch, const uint8_t *mask, const double *k,
                              const double *f, double tolerance, int setting) {
    hypre_pfmg *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    start_mpi();
    *solver = (hypre_pfmg){n, notch};
    assemble(solver, mask, k, f);
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &solver->cycle);
    HYPRE_StructPFMGSetMaxIter(solver->cycle, 1);
    HYPRE_StructPFMGSetTol(solver->cycle, 0);
    HYPRE_StructPFMGSetZeroGuess(solver->cycle);
    /* Weighted Jacobi with either coarse operator, or red-black, with or without skipped levels. */
    HYPRE_StructPFMGSetRelaxType(solver->cycle, setting < 2 ? 1 : 2);
    HYPRE_StructPFMGSetRAPType(solver->cycle, setting > 0);
    HYPRE_StructPFMGSetSkipRelax(solver->cycle, setting < 3);
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &solver->gradients);
    HYPRE_StructPCGSetTol(solver->gradients, tolerance);
    HYPRE_StructPCGSetMaxIter(solver->gradients, 200);
    HYPRE_StructPCGSetTwoNorm(solver->gradients, 1);
    HYPRE_StructPCGSetPrecond(solver->gradients, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup,
                              solver->cycle);
    HYPRE_StructPCGSetup(solver->gradients, solver->matrix, solver->right, solver->solution);
    return solver;
}

int hypre_pfmg_solve(hypre_pfmg *solver) {
    HYPRE_Int iterations = 0;
    HYPRE_StructVectorSetConstantValues(solver->solution, 0);
    HYPRE_StructPCGSolve(solver->gradients, solver->matrix, solver->right, solver->solution);
    HYPRE_StructPCGGetNumIterations(solver->gradients, &iterations);
    return (int)iterations;
}

void hypre_pfmg_read(const hypre_pfmg *solver, double *u) {
    for (int j = 0; j < solver->n; j++)
        HYPRE_StructVectorGetBoxValues(solver->solution, (HYPRE_Int[]){0, j},
                                       (HYPRE_Int[]){row_end(solver, j) - 1, j}, u + j * solver->n);
}

void hypre_pfmg_destroy(hypre_pfmg *solver) {
    HYPRE_StructPCGDestroy(solver->gradients);
    HYPRE_StructPFMGDestroy(solver->cycle);
    HYPRE_StructVectorDestroy(solver->solution);
    HYPRE_StructVectorDestroy(solver->right);
    HYPRE_StructMatrixDestroy(solver->matrix);
    HYPRE_StructStencilDestroy(solver->stencil);
    HYPRE_StructGridDestroy(solver->grid);
    free(solver);
}
