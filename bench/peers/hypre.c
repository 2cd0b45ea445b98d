#include "peers/hypre.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <HYPRE_struct_ls.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_ITERATIONS = 200 };

struct hypre_peer {
    hypre_problem problem;
    int dims, setting;
    double *entries, *right; /* of a structured matrix, until it is set up */
    HYPRE_Solver gradients, cycle;
    struct {
        HYPRE_StructGrid grid;
        HYPRE_StructStencil stencil;
        HYPRE_StructMatrix matrix;
        HYPRE_StructVector right, solution;
    } structured;
    struct {
        HYPRE_IJMatrix matrix;
        HYPRE_IJVector right, solution;
        void *objects[3];
    } sparse;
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

static double wall_k(const double *last, int inward) {
    const double outer = log(last[0] / last[inward]);
    const double inner = log(last[inward] / last[2 * inward]);
    return last[0] * exp((outer * inner <= 0 ? 0 : fabs(outer) < fabs(inner) ? outer : inner) / 2);
}

static int points_of(const hypre_problem *problem) {
    return problem->n[0] * problem->n[1] * problem->n[2];
}

/* Minus the operator: the centre, the neighbours below along each axis, and then those above. */
typedef struct {
    HYPRE_Int at[3];
    HYPRE_BigInt columns[7];
    double entries[7];
} matrix_row;

static matrix_row row_of(const hypre_peer *peer, int p) {
    const hypre_problem *problem = &peer->problem;
    const uint8_t *mask = problem->mask;
    const double *k = problem->k;
    const int strides[3] = {1, problem->n[0], problem->n[0] * problem->n[1]};
    const double own = k ? k[p] : 1;
    matrix_row row = {{p % strides[1], p / strides[1] % problem->n[1], p / strides[2]},
                      {p, p, p, p, p, p, p}};
    for (int side = 0; side < 2 * peer->dims && (!mask || mask[p]); side++) {
        const int axis = side % peer->dims;
        const int step = side < peer->dims ? -1 : 1;
        const int n = problem->n[axis];
        const int beside = row.at[axis] + step;
        const int q = p + ((beside + n) % n - row.at[axis]) * strides[axis];
        if (!problem->periodic && (beside < 0 || beside == n)) {
            row.entries[0] += 2 * (k ? wall_k(k + p, -step * strides[axis]) : 1);
        } else if (mask && !mask[q]) {
            row.entries[0] += problem->solid ? 0 : own;
        } else {
            row.columns[1 + side] = q;
            row.entries[1 + side] = k ? -2 * own * k[q] / (own + k[q]) : -1;
            row.entries[0] -= row.entries[1 + side];
        }
    }
    if (row.entries[0] == 0) row.entries[0] = 2 * peer->dims;
    return row;
}

static void create_grid(hypre_peer *peer) {
    const hypre_problem *problem = &peer->problem;
    const int notch = problem->notch;
    HYPRE_Int n[3] = {problem->n[0], problem->n[1], problem->n[2]};
    HYPRE_StructGrid *grid = &peer->structured.grid;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, peer->dims, grid);
    HYPRE_StructGridSetExtents(*grid, (HYPRE_Int[3]){0},
                               (HYPRE_Int[]){n[0] - 1, (notch ? notch : n[1]) - 1, n[2] - 1});
    if (notch)
        HYPRE_StructGridSetExtents(*grid, (HYPRE_Int[]){0, notch},
                                   (HYPRE_Int[]){notch - 1, n[1] - 1});
    if (problem->periodic) HYPRE_StructGridSetPeriodic(*grid, n);
    HYPRE_StructGridAssemble(*grid);
    HYPRE_StructStencilCreate(peer->dims, 1 + peer->dims, &peer->structured.stencil);
    for (int entry = 0; entry <= peer->dims; entry++)
        HYPRE_StructStencilSetElement(peer->structured.stencil, entry,
                                      (HYPRE_Int[]){-(entry == 1), -(entry == 2), -(entry == 3)});
}

/* Returns the number of its first point. */
static size_t box_of_row(const hypre_problem *problem, int row, HYPRE_Int box[2][3]) {
    box[0][1] = box[1][1] = row % problem->n[1];
    box[0][2] = box[1][2] = row / problem->n[1];
    box[0][0] = 0;
    box[1][0] =
        (problem->notch == 0 || box[0][1] < problem->notch ? problem->n[0] : problem->notch) - 1;
    return (size_t)row * problem->n[0];
}

static void assemble_structured(hypre_peer *peer) {
    HYPRE_StructMatrix *matrix = &peer->structured.matrix;
    HYPRE_StructVector *vectors[] = {&peer->structured.right, &peer->structured.solution};
    create_grid(peer);
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, peer->structured.grid, peer->structured.stencil,
                             matrix);
    HYPRE_StructMatrixSetSymmetric(*matrix, 1);
    HYPRE_StructMatrixInitialize(*matrix);
    for (int i = 0; i < 2; i++) {
        HYPRE_StructVectorCreate(MPI_COMM_WORLD, peer->structured.grid, vectors[i]);
        HYPRE_StructVectorInitialize(*vectors[i]);
    }
    for (int row = 0; row < peer->problem.n[1] * peer->problem.n[2]; row++) {
        HYPRE_Int box[2][3];
        const size_t first = box_of_row(&peer->problem, row, box);
        HYPRE_StructMatrixSetBoxValues(*matrix, box[0], box[1], 1 + peer->dims,
                                       (HYPRE_Int[]){0, 1, 2, 3},
                                       peer->entries + first * (1 + peer->dims));
        HYPRE_StructVectorSetBoxValues(*vectors[0], box[0], box[1], peer->right + first);
    }
    HYPRE_StructMatrixAssemble(*matrix);
    for (int i = 0; i < 2; i++) HYPRE_StructVectorAssemble(*vectors[i]);
}

static void assemble_sparse(hypre_peer *peer) {
    const int last = points_of(&peer->problem) - 1;
    HYPRE_IJMatrix *matrix = &peer->sparse.matrix;
    HYPRE_IJVector *vectors[] = {&peer->sparse.right, &peer->sparse.solution};
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, 0, last, 0, last, matrix);
    HYPRE_IJMatrixSetObjectType(*matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(*matrix);
    for (int i = 0; i < 2; i++) {
        HYPRE_IJVectorCreate(MPI_COMM_WORLD, 0, last, vectors[i]);
        HYPRE_IJVectorSetObjectType(*vectors[i], HYPRE_PARCSR);
        HYPRE_IJVectorInitialize(*vectors[i]);
    }
    for (HYPRE_BigInt p = 0; p <= last; p++) {
        matrix_row row = row_of(peer, p);
        HYPRE_Int count = 0;
        for (int i = 0; i < 7; i++) {
            row.columns[count] = row.columns[i];
            row.entries[count] = row.entries[i];
            count += row.entries[i] != 0;
        }
        HYPRE_IJMatrixSetValues(*matrix, 1, &count, &p, row.columns, row.entries);
        HYPRE_IJVectorSetValues(*vectors[0], 1, &p, &(double){-peer->problem.f[p]});
    }
    HYPRE_IJMatrixAssemble(*matrix);
    HYPRE_IJMatrixGetObject(*matrix, &peer->sparse.objects[0]);
    for (int i = 0; i < 2; i++) {
        HYPRE_IJVectorAssemble(*vectors[i]);
        HYPRE_IJVectorGetObject(*vectors[i], &peer->sparse.objects[1 + i]);
    }
}

static bool is_structured(const hypre_peer *peer) {
    return peer->setting < HYPRE_PFMG_SETTINGS;
}

hypre_peer *hypre_peer_create(const hypre_problem *problem, int setting) {
    hypre_peer *peer = calloc(1, sizeof *peer);
    if (!peer) return NULL;
    start_mpi();
    *peer = (hypre_peer){*problem, problem->n[2] > 1 ? 3 : 2, setting};
    if (!is_structured(peer)) {
        assemble_sparse(peer);
        return peer;
    }
    const size_t points = points_of(problem);
    peer->entries = malloc(points * (2 + peer->dims) * sizeof(double));
    if (!peer->entries) {
        free(peer);
        return NULL;
    }
    peer->right = peer->entries + points * (1 + peer->dims);
    for (size_t p = 0; p < points; p++) {
        const matrix_row row = row_of(peer, (int)p);
        for (int i = 0; i <= peer->dims; i++)
            peer->entries[p * (1 + peer->dims) + i] = row.entries[i];
        peer->right[p] = -problem->f[p];
    }
    return peer;
}

static void create_pfmg(hypre_peer *peer) {
    const int setting = peer->setting;
    const bool is_red_black = setting == 2 || setting == 3;
    HYPRE_StructSolver gradients = NULL;
    HYPRE_StructSolver cycle = NULL;
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &cycle);
    HYPRE_StructPFMGSetMaxIter(cycle, 1);
    HYPRE_StructPFMGSetTol(cycle, 0);
    HYPRE_StructPFMGSetZeroGuess(cycle);
    HYPRE_StructPFMGSetRelaxType(cycle, is_red_black ? 2 : 1);
    HYPRE_StructPFMGSetRAPType(cycle, is_red_black || setting == 1);
    HYPRE_StructPFMGSetSkipRelax(cycle, setting != 3);
    HYPRE_StructPFMGSetNumPreRelax(cycle, setting == 4 ? 2 : 1);
    HYPRE_StructPFMGSetNumPostRelax(cycle, setting == 4 ? 2 : 1);
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &gradients);
    HYPRE_StructPCGSetPrecond(gradients, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle);
    peer->gradients = (HYPRE_Solver)gradients;
    peer->cycle = (HYPRE_Solver)cycle;
}

/* With symmetric Gauss-Seidel and one level of aggressive coarsening, which sets up soonest. */
static void create_amg(hypre_peer *peer) {
    HYPRE_BoomerAMGCreate(&peer->cycle);
    HYPRE_BoomerAMGSetMaxIter(peer->cycle, 1);
    HYPRE_BoomerAMGSetTol(peer->cycle, 0);
    HYPRE_BoomerAMGSetAggNumLevels(peer->cycle, 1);
    HYPRE_BoomerAMGSetCycleRelaxType(peer->cycle, 6, 3);
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &peer->gradients);
    HYPRE_ParCSRPCGSetPrecond(peer->gradients, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup,
                              peer->cycle);
}

void hypre_peer_set_up(hypre_peer *peer) {
    void **objects = peer->sparse.objects;
    if (is_structured(peer)) assemble_structured(peer);
    (is_structured(peer) ? create_pfmg : create_amg)(peer);
    HYPRE_PCGSetTol(peer->gradients, peer->problem.tolerance);
    HYPRE_PCGSetMaxIter(peer->gradients, MOST_ITERATIONS);
    HYPRE_PCGSetTwoNorm(peer->gradients, 1);
    if (is_structured(peer))
        HYPRE_StructPCGSetup((HYPRE_StructSolver)peer->gradients, peer->structured.matrix,
                             peer->structured.right, peer->structured.solution);
    else
        HYPRE_ParCSRPCGSetup(peer->gradients, objects[0], objects[1], objects[2]);
}

int hypre_peer_solve(hypre_peer *peer) {
    void **objects = peer->sparse.objects;
    HYPRE_Int iterations = 0;
    if (is_structured(peer)) {
        HYPRE_StructVectorSetConstantValues(peer->structured.solution, 0);
        HYPRE_StructPCGSolve((HYPRE_StructSolver)peer->gradients, peer->structured.matrix,
                             peer->structured.right, peer->structured.solution);
    } else {
        HYPRE_ParVectorSetConstantValues(objects[2], 0);
        HYPRE_ParCSRPCGSolve(peer->gradients, objects[0], objects[1], objects[2]);
    }
    HYPRE_ClearAllErrors();
    HYPRE_PCGGetNumIterations(peer->gradients, &iterations);
    return (int)iterations;
}

void hypre_peer_read(const hypre_peer *peer, double *u) {
    const hypre_problem *problem = &peer->problem;
    if (!is_structured(peer))
        HYPRE_IJVectorGetValues(peer->sparse.solution, points_of(problem), NULL, u);
    for (int row = 0; row < problem->n[1] * problem->n[2] && is_structured(peer); row++) {
        HYPRE_Int box[2][3];
        const size_t first = box_of_row(problem, row, box);
        HYPRE_StructVectorGetBoxValues(peer->structured.solution, box[0], box[1], u + first);
    }
}

void hypre_peer_destroy(hypre_peer *peer) {
    if (is_structured(peer)) {
        HYPRE_StructPCGDestroy((HYPRE_StructSolver)peer->gradients);
        HYPRE_StructPFMGDestroy((HYPRE_StructSolver)peer->cycle);
        HYPRE_StructVectorDestroy(peer->structured.solution);
        HYPRE_StructVectorDestroy(peer->structured.right);
        HYPRE_StructMatrixDestroy(peer->structured.matrix);
        HYPRE_StructStencilDestroy(peer->structured.stencil);
        HYPRE_StructGridDestroy(peer->structured.grid);
    } else {
        HYPRE_ParCSRPCGDestroy(peer->gradients);
        HYPRE_BoomerAMGDestroy(peer->cycle);
        HYPRE_IJVectorDestroy(peer->sparse.solution);
        HYPRE_IJVectorDestroy(peer->sparse.right);
        HYPRE_IJMatrixDestroy(peer->sparse.matrix);
    }
    free(peer->entries);
    free(peer);
}
