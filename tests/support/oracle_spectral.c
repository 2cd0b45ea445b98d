#include "support/oracle.h"

#include <fftw3.h>

typedef struct {
    int first, count;
    fftwl_r2r_kind forward, backward;
    long double period; /* FFTW's logical size */
    long double *eigenvalues;
} spectral_axis;

static spectral_axis spectral_axis_of(const rapel_axis *axis) {
    static const fftwl_r2r_kind kinds[2][2][2][2] = {
        {{{FFTW_RODFT10, FFTW_RODFT01}, {FFTW_RODFT11, FFTW_RODFT11}},
         {{FFTW_REDFT11, FFTW_REDFT11}, {FFTW_REDFT10, FFTW_REDFT01}}},
        {{{FFTW_RODFT00, FFTW_RODFT00}, {FFTW_RODFT01, FFTW_RODFT10}},
         {{FFTW_REDFT01, FFTW_REDFT10}, {FFTW_REDFT00, FFTW_REDFT00}}}};
    const int n = (int)axis->n;
    const int nodes = axis->centering == RAPEL_NODES;
    const int fixed[2] = {axis->boundary[0] == RAPEL_DIRICHLET,
                          axis->boundary[1] == RAPEL_DIRICHLET};
    spectral_axis result = {0, n, FFTW_R2HC, FFTW_HC2R, n, new_array(n, sizeof(long double))};
    if (axis->boundary[0] != RAPEL_PERIODIC) {
        result.first = nodes * fixed[0];
        result.count = n - nodes * (fixed[0] + fixed[1]);
        result.forward = kinds[nodes][!fixed[0]][!fixed[1]][0];
        result.backward = kinds[nodes][!fixed[0]][!fixed[1]][1];
        result.period = 2.0L * (n - nodes);
    }
    for (int k = 0; k < result.count; k++) {
        const long double wave = k + (fixed[0] + fixed[1]) / 2.0L;
        const long double root = 2 * sinl(acosl(-1) * wave / result.period) / axis_spacing(axis);
        result.eigenvalues[k] = -root * root;
    }
    return result;
}

static void transform(const spectral_axis axes[3], long double *values, bool forward) {
    fftwl_r2r_kind kinds[3];
    for (int axis = 0; axis < 3; axis++)
        kinds[2 - axis] = forward ? axes[axis].forward : axes[axis].backward;
    fftwl_plan plan = fftwl_plan_r2r_3d(axes[2].count, axes[1].count, axes[0].count, values, values,
                                        kinds[0], kinds[1], kinds[2], FFTW_ESTIMATE);
    require(plan, "FFTW has no plan");
    fftwl_execute(plan);
    fftwl_destroy_plan(plan);
}

static int64_t point_of(const rapel_problem *problem, const spectral_axis axes[3],
                        int64_t unknown) {
    const int64_t row = unknown / axes[0].count;
    return unknown % axes[0].count + axes[0].first +
           axis_points(problem, 0) *
               (row % axes[1].count + axes[1].first +
                axis_points(problem, 1) * (row / axes[1].count + axes[2].first));
}

solution solve_spectrally(const fields *input) {
    const rapel_problem *problem = &input->problem;
    const rapel_axis absent = axis_of(PP, 1, 1);
    spectral_axis axes[3];
    for (int axis = 0; axis < 3; axis++)
        axes[axis] = spectral_axis_of(axis < problem->dims ? &problem->axis[axis] : &absent);
    const int64_t count = (int64_t)axes[0].count * axes[1].count * axes[2].count;
    const long double gain = axes[0].period * axes[1].period * axes[2].period;
    const solution exact = new_solution(input);
    long double *values = new_array(count, sizeof(long double));
    for (int64_t member = 0; member < input->batch; member++) {
        const int64_t start = member * problem_points(problem);
        for (int64_t i = 0; i < count; i++)
            values[i] = input->f[start + point_of(problem, axes, i)];
        transform(axes, values, true);
        if (is_singular(problem)) exact.offset[member] = (double)(values[0] / gain);
        for (int64_t i = 0; i < count; i++) {
            const int64_t row = i / axes[0].count;
            const long double eigenvalue =
                axes[0].eigenvalues[i % axes[0].count] + axes[1].eigenvalues[row % axes[1].count] +
                axes[2].eigenvalues[row / axes[1].count] + problem->lambda;
            values[i] = i == 0 && is_singular(problem) ? 0 : values[i] / (eigenvalue * gain);
        }
        transform(axes, values, false);
        for (int64_t i = 0; i < count; i++)
            exact.u[start + point_of(problem, axes, i)] = (double)values[i];
    }
    free(values);
    for (int axis = 0; axis < 3; axis++) free(axes[axis].eigenvalues);
    return exact;
}
