/* rapel: rapid elliptic solvers. Solves laplacian(u) + lambda u = f on a structured grid.
 *
 * Describe the problem, create a plan once, then call rapel_solve for each right-hand side. In
 * every struct, zero means the default. A call that fails leaves the caller's arrays as they were,
 * and rapel_last_error says why. SPDX-License-Identifier: BSD-3-Clause */
#ifndef RAPEL_H
#define RAPEL_H

#include <stddef.h>
#include <stdint.h>

#define RAPEL_VERSION_MAJOR 1
#define RAPEL_VERSION_MINOR 1
#define RAPEL_VERSION_PATCH 0

#if defined(__GNUC__)
#define RAPEL_API __attribute__((visibility("default")))
#else
#define RAPEL_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    RAPEL_OK,
    RAPEL_ERROR_ARGUMENT,      /* a field or pointer is invalid */
    RAPEL_ERROR_UNSUPPORTED,   /* valid, but not available in this combination */
    RAPEL_ERROR_SINGULAR,      /* lambda is at resonance, or RAPEL_CAPACITANCE is inaccurate */
    RAPEL_ERROR_MEMORY,        /* host or device memory does not suffice */
    RAPEL_ERROR_NO_DEVICE,     /* CUDA was asked for and cannot be used */
    RAPEL_ERROR_DEVICE,        /* a CUDA call failed */
    RAPEL_ERROR_NOT_FINITE,    /* check_finite found a NaN or an infinity */
    RAPEL_ERROR_NOT_CONVERGED, /* an iteration did not converge */
    RAPEL_ERROR_CANCELLED,     /* by the progress callback */
    RAPEL_ERROR_MPI            /* a call to MPI failed, in rapel_mpi */
} rapel_status;

/* ---- The problem ---- */

typedef enum {
    RAPEL_CELLS, /* points at lo + (i + 1/2) h */
    RAPEL_NODES  /* points at lo + i h; both ends are stored, unless periodic */
} rapel_centering;

typedef enum {
    RAPEL_DIRICHLET, /* the data is u */
    RAPEL_NEUMANN,   /* the data is the outward normal derivative of u */
    RAPEL_PERIODIC,
    RAPEL_ROBIN, /* the data is alpha u + beta du/dn */
    RAPEL_POLE,  /* a coordinate singularity: a radius of 0, or a colatitude of 0 or pi */
    RAPEL_FREE   /* unbounded space */
} rapel_boundary;

typedef enum {
    RAPEL_CARTESIAN,
    RAPEL_CYLINDRICAL,  /* (r), (r, theta) or (r, theta, z) */
    RAPEL_AXISYMMETRIC, /* (r, z) */
    RAPEL_SPHERICAL,    /* (r), (r, colatitude) or (r, colatitude, longitude) */
    RAPEL_SPHERE        /* (colatitude, longitude) on the unit sphere */
} rapel_geometry;

typedef enum {
    RAPEL_STENCIL_AUTO, /* by order: three points along each axis, then compact, then wide */
    RAPEL_COMPACT,      /* orders 4 and 6, on the nearest neighbours */
    RAPEL_WIDE,         /* orders 2 to 10, on order + 1 points along each axis */
    RAPEL_SPECTRAL      /* exact for the grid's sines and cosines */
} rapel_stencil_kind;

/* What the points are at which a mask is zero, or a level set is not negative. */
typedef enum {
    RAPEL_FIXED, /* u takes f's value there */
    RAPEL_SOLID  /* no flux enters them; f is not read there, and u becomes zero */
} rapel_mask_kind;

typedef struct {
    double alpha, beta;
} rapel_robin_weights;

typedef struct {
    int64_t n; /* points in the caller's array along this axis */
    double lo, hi;
    rapel_centering centering;
    rapel_boundary boundary[2]; /* at lo, at hi */
    /* A stretched axis, in place of lo and hi: n nodes or n + 1 faces; if periodic, n + 1 of
     * either. */
    const double *coordinates;
    /* The axis's term of the equation is a u'' + b u' + c u, or (k u')' + c u. a, b and c are given
     * at the n points, and k on the n + 1 faces around them. NULL: a and k are 1, b and c are 0. */
    const double *a, *b, *c, *k;
    rapel_robin_weights robin[2]; /* of sides that are RAPEL_ROBIN */
} rapel_axis;

typedef struct {
    int dims; /* 1, 2 or 3 */
    rapel_axis axis[3];
    double lambda; /* the equation is laplacian(u) + lambda u = f */
    int order;     /* of the discretisation: 2, 4, 6, 8 or 10; default 2 */
    rapel_geometry geometry;
    /* The region is where this is not zero. In host memory, packed with axis 0 fastest. */
    const uint8_t *mask;
    /* With either of these the equation is div(k grad u) + (c + lambda) u = f. They are given at
     * the points, packed like the mask, in f's precision and memory. NULL: k is 1, c is 0. */
    const void *k, *c;
    rapel_mask_kind mask_kind;
    rapel_stencil_kind stencil;
    int f_is_corrected; /* nonzero: f is already the right-hand side of the compact stencil */
    int wall_points;    /* of a wide stencil's rows next to a wall; default order + 1 */
    /* In place of k: its values on the faces across each axis, as in a rapel_vector_field that is
     * packed. Zero closes a face. */
    const void *k_faces[3];
    /* In place of the mask, and packed like it in host memory. The region is where this is
     * negative, and its wall is where this, interpolated linearly, is zero. */
    const double *level_set;
} rapel_problem;

/* Row i reads lower[i] x[i-1] + diagonal[i] x[i] + upper[i] x[i+1]. A NULL band is zero. */
typedef struct {
    const double *lower, *diagonal, *upper;
} rapel_tridiagonal;

/* T x[j-1] + A x[j] + T x[j+1] = y[j], for j below `blocks`. A + 2T and A - 2T must be diagonally
 * dominant. The arrays are those of an n x blocks grid, with y as f and x as u. */
typedef struct {
    int64_t n, blocks;
    rapel_tridiagonal a;
    rapel_tridiagonal t; /* all NULL: the identity */
    /* Dirichlet: x[-1] = 0. Neumann: x[-1] = x[1]. Periodic: x[-1] = x[blocks-1]. */
    rapel_boundary boundary[2];
    int64_t cyclic; /* nonzero: lower[0] and upper[n-1] wrap around; otherwise they are not read */
} rapel_block_system;

/* ---- How to solve it ---- */

typedef enum { RAPEL_F64, RAPEL_F32 } rapel_precision;

typedef enum {
    RAPEL_METHOD_AUTO,
    RAPEL_FOURIER,         /* matrix decomposition by fast transforms; takes any lambda */
    RAPEL_BUNEMAN,         /* block cyclic reduction with Buneman's p and q */
    RAPEL_BUNEMAN_COMPACT, /* the same with q alone, in the caller's array */
    RAPEL_FACR,            /* some levels of reduction, then Fourier analysis */
    RAPEL_SCHUR,           /* wide stencils, by the real Schur form */
    RAPEL_HOSKINS          /* wide stencils, by the iteration of Hoskins, Meek and Walton */
} rapel_method;

/* How a problem is solved, given a method that solves on the whole box. */
typedef enum {
    RAPEL_APPROACH_AUTO,
    RAPEL_SEPARABLE,          /* once: there is no mask, level set, k or c */
    RAPEL_CAPACITANCE,        /* twice or more, with a dense matrix for the mask's border */
    RAPEL_CONJUGATE_GRADIENTS /* by an iteration, with one of the preconditioners below */
} rapel_approach;

typedef enum {
    RAPEL_PRECONDITIONER_AUTO,
    RAPEL_FAST_SOLVER, /* the method, on the whole box */
    RAPEL_MULTIGRID
} rapel_preconditioner;

/* Called by the planning thread with a fraction that rises from 0 to 1. Nonzero cancels. */
typedef int (*rapel_progress_callback)(double fraction, void *context);

typedef enum { RAPEL_BACKEND_AUTO, RAPEL_CPU, RAPEL_CUDA } rapel_backend;
typedef enum { RAPEL_HOST, RAPEL_DEVICE } rapel_memory;

typedef enum {
    RAPEL_ISA_AUTO,
    RAPEL_ISA_BASELINE, /* SSE2 or NEON */
    RAPEL_ISA_AVX2,     /* with FMA */
    RAPEL_ISA_AVX512
} rapel_isa;

/* What solves the tridiagonal systems on the device. */
typedef enum {
    RAPEL_TRIDIAGONAL_AUTO, /* rapel's own kernels */
    RAPEL_CUSPARSE /* cuSPARSE's gtsv2 family, for all but indefinite and nearly singular ones */
} rapel_tridiagonal_solver;

/* What computes the Fourier transforms on the device. */
typedef enum {
    RAPEL_TRANSFORM_AUTO, /* on chip where that applies, unless a method is named; else cuFFT */
    RAPEL_CUFFT,
    RAPEL_ON_CHIP /* rapel's own, in registers and shared memory */
} rapel_transform_engine;

/* For options.device, in which zero means the calling thread's current device. */
#define RAPEL_DEVICE_NUMBER(number) ((number) + 1)

typedef struct {
    ptrdiff_t stride[3];    /* in elements, of either sign; all zero: packed, axis 0 fastest */
    ptrdiff_t batch_stride; /* zero: one member straight after the other */
} rapel_layout;

/* One array for each axis, in f's precision and memory. On faces, component i has n + 1 values
 * along axis i, or n if that is periodic, and face j lies below point j. */
typedef struct {
    void *component[3];
    rapel_layout layout[3];
} rapel_vector_field;

/* What rapel_gradient writes. */
typedef enum {
    RAPEL_ON_FACES,
    RAPEL_AT_POINTS,
    RAPEL_FLUX /* on faces, times k: what rapel_project takes off */
} rapel_gradient_kind;

typedef struct {
    rapel_precision precision;
    rapel_method method;
    rapel_backend backend;
    rapel_memory memory; /* where the arrays passed to rapel_solve live */
    int threads;         /* at most; default: what OpenMP offers, fewer for small grids */
    int64_t batch;       /* right-hand sides per solve; default 1 */
    rapel_layout f_layout, u_layout;
    rapel_isa isa;    /* of the CPU kernels; default: the widest that the processor runs */
    int check_finite; /* nonzero: each solve first looks for NaN and infinity in its input */
    int levels; /* of reduction in RAPEL_FACR, from 1 to 6, or as many as the grid has room for */
    int device; /* RAPEL_DEVICE_NUMBER(i); default: the current one */
    rapel_tridiagonal_solver tridiagonal_solver;
    int callers_workspace; /* nonzero: a CUDA plan takes args.workspace, and holds none */
    /* Of RAPEL_CONJUGATE_GRADIENTS; default 1000. RAPEL_HOSKINS takes them all; by default, as many
     * as reach rounding error. */
    int max_iterations;
    rapel_approach approach;
    /* Of an iteration's relative residual. By default it runs until a bound on its error is down to
     * rounding. */
    double tolerance;
    rapel_progress_callback progress; /* used only while the plan is being created */
    void *progress_context;
    rapel_transform_engine transform_engine;
    rapel_preconditioner preconditioner; /* naming one also names RAPEL_CONJUGATE_GRADIENTS */
    /* How often the plan will solve, so that planning takes no longer than it saves; default:
     * often. */
    int64_t expected_solves;
} rapel_options;

typedef struct {
    /* Data per axis and side, in f's precision and memory; NULL: zero. Packed over the other axes
     * in their order, lowest fastest, one batch member after another. */
    const void *boundary[3][2];
    void *offset;      /* out, one per batch member: the constant taken off a singular f */
    void *stream;      /* a cudaStream_t, for arrays on the device */
    void *workspace;   /* info.workspace_bytes on the device, if options.callers_workspace is set */
    const void *guess; /* where an iteration starts, laid out like u, which it may be; NULL: zero */
    /* Out, on the host, one per batch member, also after RAPEL_ERROR_NOT_CONVERGED. A direct solve
     * measures no residual, and writes zeros. */
    int *iterations;
    double *residuals;
    /* For a fixed level set: values at the points, packed like k and one member after another,
     * which are interpolated to give u on the wall. NULL: the wall has f's value at the point
     * beyond it. */
    const void *level_set_data;
} rapel_solve_args;

/* What a plan chose. */
typedef struct {
    rapel_method method;
    rapel_backend backend;
    rapel_isa isa;
    int threads;
    int sweep_axis;         /* the axis that is eliminated, not transformed; -1 if none */
    int singular;           /* nonzero: solves take a constant off f and return a u of zero mean */
    size_t host_bytes;      /* that the plan holds */
    int levels;             /* of reduction before FACR's Fourier analysis; zero if there is none */
    int device;             /* its number, or -1 on the CPU */
    size_t device_bytes;    /* that the plan holds */
    size_t workspace_bytes; /* that a solve needs on the device */
    rapel_approach approach;
    int border_points; /* in the dense matrix of a mask; zero if there is none */
    rapel_transform_engine transform_engine; /* RAPEL_TRANSFORM_AUTO if the plan uses neither */
    /* Nonzero: the on-chip engine gave a wrong answer when the plan tried it, so cuFFT stands in.
     */
    int on_chip_failed;
    rapel_preconditioner
        preconditioner;   /* RAPEL_PRECONDITIONER_AUTO if the plan does not iterate */
    int multigrid_levels; /* that are smoothed; zero without multigrid */
} rapel_plan_info;

typedef struct {
    char name[256];
    size_t memory_bytes;
    int major, minor; /* compute capability */
} rapel_device_info;

typedef struct rapel_plan rapel_plan;

/* ---- Entry points for bindings ----
 * Structs grow from release to release, so the library is told the caller's struct sizes. C and
 * C++ programs use the inline functions further down, which pass them. */

RAPEL_API rapel_status rapel_plan_create_sized(rapel_plan **plan, const rapel_problem *problem,
                                               size_t problem_size, size_t axis_size,
                                               const rapel_options *options, size_t options_size);
RAPEL_API rapel_status rapel_plan_create_blocks_sized(rapel_plan **plan,
                                                      const rapel_block_system *system,
                                                      size_t system_size,
                                                      const rapel_options *options,
                                                      size_t options_size);
RAPEL_API rapel_status rapel_plan_estimate_sized(rapel_plan_info *info, size_t info_size,
                                                 const rapel_problem *problem, size_t problem_size,
                                                 size_t axis_size, const rapel_options *options,
                                                 size_t options_size);
RAPEL_API rapel_status rapel_plan_get_info_sized(const rapel_plan *plan, rapel_plan_info *info,
                                                 size_t info_size);
RAPEL_API rapel_status rapel_solve_sized(rapel_plan *plan, const void *f, void *u,
                                         const rapel_solve_args *args, size_t args_size);
RAPEL_API rapel_status rapel_apply_sized(rapel_plan *plan, const void *u, void *f,
                                         const rapel_solve_args *args, size_t args_size);
RAPEL_API rapel_status rapel_residual_sized(rapel_plan *plan, const void *f, const void *u,
                                            const rapel_solve_args *args, size_t args_size,
                                            double *norms);
RAPEL_API rapel_status rapel_divergence_sized(rapel_plan *plan, const rapel_vector_field *v,
                                              void *f, const rapel_solve_args *args,
                                              size_t args_size);
RAPEL_API rapel_status rapel_gradient_sized(rapel_plan *plan, const void *u,
                                            const rapel_vector_field *gradient,
                                            rapel_gradient_kind kind, const rapel_solve_args *args,
                                            size_t args_size);
RAPEL_API rapel_status rapel_project_sized(rapel_plan *plan, const rapel_vector_field *v,
                                           const rapel_vector_field *projected, void *phi,
                                           const rapel_solve_args *args, size_t args_size);
RAPEL_API rapel_status rapel_axis_points_sized(const rapel_axis *axis, size_t axis_size,
                                               double *points);
RAPEL_API rapel_status rapel_axis_fast_size_sized(const rapel_axis *axis, size_t axis_size,
                                                  int64_t *n);
RAPEL_API rapel_status rapel_device_get_info_sized(int number, rapel_device_info *info,
                                                   size_t info_size);

/* For a binding's own checks: makes `message` this thread's last error, and returns `status`. */
RAPEL_API rapel_status rapel_set_last_error(rapel_status status, const char *message);

/* ---- Plans ---- */

/* options may be NULL. On failure *plan is NULL. The plan keeps no pointer into its arguments. */
static inline rapel_status rapel_plan_create(rapel_plan **plan, const rapel_problem *problem,
                                             const rapel_options *options) {
    return rapel_plan_create_sized(plan, problem, sizeof(rapel_problem), sizeof(rapel_axis),
                                   options, sizeof(rapel_options));
}

/* A plan for your own matrices, solved by either of Buneman's variants. It serves rapel_solve. */
static inline rapel_status rapel_plan_create_blocks(rapel_plan **plan,
                                                    const rapel_block_system *system,
                                                    const rapel_options *options) {
    return rapel_plan_create_blocks_sized(plan, system, sizeof(rapel_block_system), options,
                                          sizeof(rapel_options));
}

/* plan may be NULL. */
RAPEL_API void rapel_plan_destroy(rapel_plan *plan);

/* Changes lambda, as an implicit time step does. On failure the plan keeps its old lambda. */
RAPEL_API rapel_status rapel_plan_set_lambda(rapel_plan *plan, double lambda);

/* Replaces the problem's k and c, of which it must have had one. They are read on `stream` if they
 * are on a device, and are not needed afterwards. On failure the plan keeps its old ones. */
RAPEL_API rapel_status rapel_plan_set_coefficients(rapel_plan *plan, const void *k, const void *c,
                                                   void *stream);

/* The same with k on the faces, as in problem.k_faces. */
RAPEL_API rapel_status rapel_plan_set_face_coefficients(rapel_plan *plan,
                                                        const void *const k_faces[3], const void *c,
                                                        void *stream);

/* These replace the problem's mask or level set, of which it must have had one, and keep its
 * mask_kind. On failure the plan keeps its old one. */
RAPEL_API rapel_status rapel_plan_set_mask(rapel_plan *plan, const uint8_t *mask);
RAPEL_API rapel_status rapel_plan_set_level_set(rapel_plan *plan, const double *level_set);

/* Replaces the options of these names, for other arrays; NULL is packed. It costs nothing if they
 * are the same, and never repeats a dense factorisation. On failure the plan keeps its old ones. */
RAPEL_API rapel_status rapel_plan_set_layouts(rapel_plan *plan, int64_t batch,
                                              const rapel_layout *f_layout,
                                              const rapel_layout *u_layout);

static inline rapel_status rapel_plan_get_info(const rapel_plan *plan, rapel_plan_info *info) {
    return rapel_plan_get_info_sized(plan, info, sizeof(rapel_plan_info));
}

/* What rapel_plan_create would choose and hold, without allocating its tables and workspace. */
static inline rapel_status rapel_plan_estimate(rapel_plan_info *info, const rapel_problem *problem,
                                               const rapel_options *options) {
    return rapel_plan_estimate_sized(info, sizeof(rapel_plan_info), problem, sizeof(rapel_problem),
                                     sizeof(rapel_axis), options, sizeof(rapel_options));
}

/* ---- Solving ---- */

/* Allocates nothing. args may be NULL. f is left as it is unless u == f, which needs equal
 * layouts. Calls on one plan from several threads take turns. */
static inline rapel_status rapel_solve(rapel_plan *plan, const void *f, void *u,
                                       const rapel_solve_args *args) {
    return rapel_solve_sized(plan, f, u, args, sizeof(rapel_solve_args));
}

/* The reverse of a solve: f = laplacian(u) + lambda u, with the boundary data of args. Dirichlet
 * nodes of u are not read, and those of f become zero. u and f must not overlap. */
static inline rapel_status rapel_apply(rapel_plan *plan, const void *u, void *f,
                                       const rapel_solve_args *args) {
    return rapel_apply_sized(plan, u, f, args, sizeof(rapel_solve_args));
}

/* One host double per batch member: the 2-norm of the residual over that of the right-hand side,
 * boundary terms included, or the plain norm if the right-hand side is zero. A singular problem's
 * offset does not count as residual. */
static inline rapel_status rapel_residual(rapel_plan *plan, const void *f, const void *u,
                                          const rapel_solve_args *args, double *norms) {
    return rapel_residual_sized(plan, f, u, args, sizeof(rapel_solve_args), norms);
}

/* ---- Staggered fields ---- */

/* Of a field on the faces of a grid of cells, with the layout of f. It is zero outside a region. */
static inline rapel_status rapel_divergence(rapel_plan *plan, const rapel_vector_field *v, void *f,
                                            const rapel_solve_args *args) {
    return rapel_divergence_sized(plan, v, f, args, sizeof(rapel_solve_args));
}

/* With the boundary data of args. It is zero on faces that are closed or touch a solid. A component
 * that is NULL is left out. */
static inline rapel_status rapel_gradient(rapel_plan *plan, const void *u,
                                          const rapel_vector_field *gradient,
                                          rapel_gradient_kind kind, const rapel_solve_args *args) {
    return rapel_gradient_sized(plan, u, gradient, kind, args, sizeof(rapel_solve_args));
}

/* Solves div(k grad phi) = div v, and writes v - k grad phi to `projected`, which may be v. phi has
 * the layout of u, which must equal that of f. args means what it does in rapel_solve. */
static inline rapel_status rapel_project(rapel_plan *plan, const rapel_vector_field *v,
                                         const rapel_vector_field *projected, void *phi,
                                         const rapel_solve_args *args) {
    return rapel_project_sized(plan, v, projected, phi, args, sizeof(rapel_solve_args));
}

/* ---- Grids ---- */

/* Writes the coordinates of the axis's n points. */
static inline rapel_status rapel_axis_points(const rapel_axis *axis, double *points) {
    return rapel_axis_points_sized(axis, sizeof(rapel_axis), points);
}

/* The smallest n, at or above axis->n, whose transform is fast with this centering and boundary. */
static inline rapel_status rapel_axis_fast_size(const rapel_axis *axis, int64_t *n) {
    return rapel_axis_fast_size_sized(axis, sizeof(rapel_axis), n);
}

/* ---- Devices ---- */

/* The devices that the CUDA back end can use, numbered from zero. If there are none,
 * rapel_last_error says why. */
RAPEL_API int rapel_device_count(void);

static inline rapel_status rapel_device_get_info(int number, rapel_device_info *info) {
    return rapel_device_get_info_sized(number, info, sizeof(rapel_device_info));
}

/* Waits for a stream, for callers that have no CUDA runtime to ask. -1 is the current device. */
RAPEL_API rapel_status rapel_device_wait(int number, void *stream);

/* ---- Messages and names ---- */

/* Why this thread's latest failed call failed. Never NULL. */
RAPEL_API const char *rapel_last_error(void);

/* Of the library that is running, as "major.minor.patch". */
RAPEL_API const char *rapel_version(void);

RAPEL_API const char *rapel_status_name(rapel_status status);
RAPEL_API const char *rapel_method_name(rapel_method method);
RAPEL_API const char *rapel_approach_name(rapel_approach approach);
RAPEL_API const char *rapel_preconditioner_name(rapel_preconditioner preconditioner);
RAPEL_API const char *rapel_backend_name(rapel_backend backend);
RAPEL_API const char *rapel_isa_name(rapel_isa isa);

#ifdef __cplusplus
}
#endif
#endif
