/* Runs the library as a caller would, in the variant that the test program was started with. */
#pragma once

#include "stages/steering.h"
#include "support/arrays.h"
#include "support/oracle.h"

/* The method, back end, precision and instruction set under test. */
extern rapel_options variant;

/* Reads the variant from words such as "fourier cpu f32 avx2". If the machine lacks the hardware
 * for it, says so and exits with CTest's code for a skip. Any other obstacle is a failure. */
void choose_variant(int count, char **words);

/* The same for one test of a program, which needs a GPU that is not there. */
void skip_for_lack_of_gpu(const char *reason);

double variant_epsilon(void);
bool variant_takes_positive_lambda(void);

typedef struct {
    layout_kind f_layout, u_layout;
    bool in_place; /* with f's layout */
    int threads;
    rapel_approach approach; /* this and the rest replace the variant's, unless they are zero */
    int iterations;
    double tolerance;
    rapel_steering steering;
    const char *path; /* that the plan must take, as rapel_plan_path names it; NULL: any */
    int levels;       /* that it must reduce by, unless this is zero */
    rapel_preconditioner preconditioner;
} usage;

/* A plan with its arrays. */
typedef struct {
    const fields *input;
    rapel_options options;
    rapel_plan *plan;
    array f, own_u, offset, boundary[3][2];
    bool in_place;
    rapel_solve_args args;
} trial;

/* The arrays and options, without a plan. */
trial arrange_trial(const fields *input, usage how);
rapel_status plan_trial(trial *run);

/* Both of those, which must succeed. */
trial begin_trial(const fields *input, usage how);
void *trial_u(const trial *run);

/* Solves, and requires that f and all gaps are untouched. */
solution solve_trial(trial *run);
void end_trial(trial *run);

solution solve_once(const fields *input, usage how);

/* The largest error of any member, relative to that member's largest value. */
double relative_error(const fields *input, const solution *got, const solution *exact);

/* Slow builds set SAMPLE_CASES, and long sweeps then keep a seeded quarter of their cases. */
bool is_left_out(void);
extern bool samples_fields; /* check_fields is within such a sweep */

/* Solves, and compares u and the offset with the assembled matrix's. */
void check_fields(const fields *input, usage how);

/* The same for masks, k and c, and for a plan that is already there. */
void check_region_fields(const fields *input, usage how);
void check_region_trial(trial *run);

/* k and c as the library takes them. */
void upload_coefficients(const fields *input, array values[2]);
void upload_faces(const fields *input, array values[3], const void *pointers[3]);

/* The same with random f and boundary data. */
void check_problem(const rapel_problem *problem, int64_t batch, usage how);

/* Solves, and compares with the spectral oracle. */
void check_large_fields(const fields *input, usage how, double epsilons);
