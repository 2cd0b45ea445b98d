#include "command/job.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Bytes of all ones are a NaN in both precisions. */
static const int spoilt = 0xff;

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void *pointer_to(const buffer *array) {
    return array->device ? array->device : array->host;
}

/* Some processors copy ten times slower between arrays whose places in a page differ by a little.
 */
static rapel_status allocate_pages(size_t bytes, void **memory) {
    const size_t page = 4096;
    *memory = aligned_alloc(page, (bytes / page + 1) * page);
    if (!*memory) return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "out of host memory");
    memset(*memory, 0, bytes);
    return RAPEL_OK;
}

static rapel_status allocate(const job *work, int64_t count, buffer *array) {
    array->bytes = (size_t)(count * rapel_real_size(work->options.precision));
    RAPEL_TRY(work->tools ? work->tools->allocate(array->bytes, true, &array->host)
                          : allocate_pages(array->bytes, &array->host));
    memset(array->host, spoilt, array->bytes);
    return work->tools ? work->tools->allocate(array->bytes, false, &array->device) : RAPEL_OK;
}

static void release(const job *work, buffer *array) {
    if (!work->tools) free(array->host);
    if (work->tools && array->host) work->tools->release(array->host, true);
    if (work->tools && array->device) work->tools->release(array->device, false);
}

static rapel_status enqueue_copy(const job *work, const buffer *array, rapel_direction direction) {
    const bool uploads = direction == RAPEL_UPLOAD;
    if (!work->tools) return RAPEL_OK;
    return work->tools->copy(work->session, uploads ? array->device : array->host,
                             uploads ? array->host : array->device, array->bytes, direction);
}

static rapel_status wait_for(const job *work) {
    return work->tools ? rapel_device_wait(-1, work->args.stream) : RAPEL_OK;
}

static rapel_status move(const job *work, const buffer *array, rapel_direction direction) {
    RAPEL_TRY(enqueue_copy(work, array, direction));
    return wait_for(work);
}

/* Each member of a batch is a multiple of the problem, and unlike its neighbours. */
static double factor_of(int64_t member) {
    static const double factors[] = {1, -2, 0.5, -1, 4, -0.25, 2};
    return factors[member % COUNT(factors)];
}

static rapel_layout layout_of(const job *work) {
    const rapel_problem *problem = &work->known->problem;
    rapel_layout layout = {.batch_stride = 1};
    for (int axis = 0; axis < problem->dims; axis++) {
        layout.stride[axis] = layout.batch_stride;
        layout.batch_stride *= problem->axis[axis].n + (work->with_ghosts ? 2 : 0);
    }
    return layout;
}

/* Of the first point in a row along axis 0. */
static int64_t place_of_row(const job *work, int64_t member, int64_t first_point) {
    const rapel_layout *layout = &work->options.f_layout;
    int64_t at[3];
    locate(&work->known->problem, first_point, at);
    return member * layout->batch_stride + at[1] * layout->stride[1] + at[2] * layout->stride[2];
}

static rapel_status fill_grid(const job *work, const double *values, const buffer *array) {
    const int64_t n = work->known->problem.axis[0].n;
    for (int64_t member = 0; member < work->options.batch; member++)
        for (int64_t first = 0; first < work->known->points; first += n) {
            const int64_t row = place_of_row(work, member, first);
            for (int64_t i = 0; i < n; i++)
                rapel_real_set(array->host, row + i, work->options.precision,
                               factor_of(member) * values[first + i]);
        }
    return move(work, array, RAPEL_UPLOAD);
}

static rapel_status give_packed(const job *work, const double *values, int64_t count,
                                int64_t members, buffer *array) {
    if (!values) return RAPEL_OK;
    RAPEL_TRY(allocate(work, count * members, array));
    for (int64_t i = 0; i < count * members; i++)
        rapel_real_set(array->host, i, work->options.precision,
                       factor_of(i / count) * values[i % count]);
    return move(work, array, RAPEL_UPLOAD);
}

static rapel_status give_arrays(job *work) {
    const known_problem *known = work->known;
    const int64_t batch = work->options.batch;
    work->options.f_layout = work->options.u_layout = layout_of(work);
    RAPEL_TRY(allocate(work, batch * work->options.f_layout.batch_stride, &work->f));
    RAPEL_TRY(allocate(work, batch * work->options.f_layout.batch_stride, &work->u));
    RAPEL_TRY(allocate(work, batch, &work->offset));
    work->args.offset = pointer_to(&work->offset);
    for (int side = 0; side < 2 * known->problem.dims; side++) {
        buffer *data = &work->data[side / 2][side % 2];
        RAPEL_TRY(give_packed(work, known->data[side / 2][side % 2], side_points(known, side / 2),
                              batch, data));
        work->args.boundary[side / 2][side % 2] = pointer_to(data);
    }
    RAPEL_TRY(give_packed(work, known->k, known->points, 1, &work->k));
    RAPEL_TRY(give_packed(work, known->c, known->points, 1, &work->c));
    for (int axis = 0; axis < known->problem.dims; axis++) {
        const int64_t count = face_count(known, axis);
        RAPEL_TRY(give_packed(work, known->k_faces[axis], count, 1, &work->k_faces[axis]));
        RAPEL_TRY(give_packed(work, known->velocity[axis], count, batch, &work->velocity[axis]));
    }
    return fill_grid(work, known->f, &work->f);
}

rapel_status begin_job(job *work, const machine *here) {
    work->options.batch = rapel_max(work->options.batch, 1);
    if (work->options.backend == RAPEL_CUDA)
        work->options.device = RAPEL_DEVICE_NUMBER(here->device);
    if (work->options.memory == RAPEL_DEVICE) {
        RAPEL_TRY(here->cuda->tools->open(here->device, &work->session, &work->args.stream));
        work->tools = here->cuda->tools;
    }
    RAPEL_TRY(give_arrays(work));
    rapel_problem problem = work->known->problem;
    problem.k = pointer_to(&work->k);
    problem.c = pointer_to(&work->c);
    for (int axis = 0; axis < 3; axis++) problem.k_faces[axis] = pointer_to(&work->k_faces[axis]);
    const double start = seconds_now();
    RAPEL_TRY(rapel_plan_create(&work->plan, &problem, &work->options));
    work->planning_seconds = seconds_now() - start;
    return rapel_plan_get_info(work->plan, &work->info);
}

void end_job(job *work) {
    rapel_plan_destroy(work->plan);
    release(work, &work->f);
    release(work, &work->u);
    release(work, &work->offset);
    release(work, &work->k);
    release(work, &work->c);
    for (int side = 0; side < 6; side++) release(work, &work->data[side / 2][side % 2]);
    for (int axis = 0; axis < 3; axis++) {
        release(work, &work->k_faces[axis]);
        release(work, &work->velocity[axis]);
    }
    if (work->tools) work->tools->close(work->session);
}

static rapel_status enqueue_steps(job *work, int mode) {
    if (mode & WITH_COPIES) RAPEL_TRY(enqueue_copy(work, &work->f, RAPEL_UPLOAD));
    RAPEL_TRY(rapel_solve(work->plan, pointer_to(work->in_place ? &work->u : &work->f),
                          pointer_to(&work->u), &work->args));
    return mode & WITH_COPIES ? enqueue_copy(work, &work->u, RAPEL_DOWNLOAD) : RAPEL_OK;
}

rapel_status prepare_solves(job *work, int mode) {
    if (work->in_place) memcpy(work->u.host, work->f.host, work->u.bytes);
    if (!work->in_place) memset(work->u.host, spoilt, work->u.bytes);
    RAPEL_TRY(move(work, &work->u, RAPEL_UPLOAD));
    RAPEL_TRY(move(work, &work->offset, RAPEL_UPLOAD));
    if (!(mode & IN_GRAPH)) return RAPEL_OK;
    RAPEL_TRY(work->tools->begin_capture(work->session));
    const rapel_status status = enqueue_steps(work, mode);
    const rapel_status captured = work->tools->end_capture(work->session);
    return status != RAPEL_OK ? status : captured;
}

rapel_status enqueue_solve(job *work, int mode) {
    return mode & IN_GRAPH ? work->tools->launch_graph(work->session) : enqueue_steps(work, mode);
}

/* A NaN counts as an infinite error. */
static double worse(double error, double another) {
    return isnan(another) ? INFINITY : fmax(error, another);
}

static double largest_of(const double *values, int64_t count) {
    double largest = 0;
    for (int64_t i = 0; i < count; i++) largest = fmax(largest, fabs(values[i]));
    return largest;
}

static double compare_grid(const job *work, const buffer *array, const double *right, double less) {
    const int64_t n = work->known->problem.axis[0].n;
    double error = 0;
    for (int64_t member = 0; member < work->options.batch; member++)
        for (int64_t first = 0; first < work->known->points; first += n) {
            const int64_t row = place_of_row(work, member, first);
            for (int64_t i = 0; i < n; i++) {
                const double got = rapel_real_get(array->host, row + i, work->options.precision);
                error = worse(error, fabs(got / factor_of(member) + less - right[first + i]));
            }
        }
    return error;
}

/* Whether all elements but the points still hold what they were given. */
static bool spares_ghosts(const job *work) {
    const int64_t elements = work->options.batch * work->options.u_layout.batch_stride;
    int64_t written = 0;
    for (int64_t i = 0; i < elements && work->with_ghosts; i++)
        written += !isnan(rapel_real_get(work->u.host, i, work->options.precision));
    return written <= work->options.batch * work->known->points;
}

rapel_status find_error(job *work, int mode, double *error) {
    const known_problem *known = work->known;
    if (!(mode & WITH_COPIES)) RAPEL_TRY(enqueue_copy(work, &work->u, RAPEL_DOWNLOAD));
    RAPEL_TRY(move(work, &work->offset, RAPEL_DOWNLOAD));
    const double size = largest_of(known->u, known->points);
    *error = spares_ghosts(work) ? compare_grid(work, &work->u, known->u, 0) : INFINITY;
    for (int64_t member = 0; member < work->options.batch; member++) {
        const double offset = rapel_real_get(work->offset.host, member, work->options.precision);
        *error = worse(*error, fabs(offset / factor_of(member) - known->offset));
    }
    if (size > 0) *error /= size;
    return RAPEL_OK;
}

/* cuSPARSE's explicit diagonals, and Buneman's method on long axes without a Dirichlet side, may
 * lose as many digits of a double as the matrix allows. */
double allowed_error(const job *work) {
    const known_problem *known = work->known;
    const bool reduces =
        work->info.method == RAPEL_BUNEMAN || work->info.method == RAPEL_BUNEMAN_COMPACT;
    const bool loses = reduces || work->options.tridiagonal_solver == RAPEL_CUSPARSE;
    const double rounding = work->options.precision == RAPEL_F64 ? 1e-12 : reduces ? 1e-4 : 2e-5;
    return rounding * known->amplification + known->truncation +
           (loses ? DBL_EPSILON * known->condition : 0);
}

/* For one member on cells without data, where the residual of u / 2 is half of f. */
rapel_status find_operator_error(job *work, double *error) {
    const known_problem *known = work->known;
    void *u = pointer_to(&work->u);
    void *f = pointer_to(&work->f);
    double norm = 0;
    RAPEL_TRY(fill_grid(work, known->u, &work->u));
    memset(work->f.host, spoilt, work->f.bytes);
    RAPEL_TRY(move(work, &work->f, RAPEL_UPLOAD));
    const bool finds_nan = rapel_solve(work->plan, f, u, &work->args) == RAPEL_ERROR_NOT_FINITE;
    RAPEL_TRY(rapel_apply(work->plan, u, f, &work->args));
    RAPEL_TRY(move(work, &work->f, RAPEL_DOWNLOAD));
    *error = finds_nan ? compare_grid(work, &work->f, known->f, known->offset) : INFINITY;
    for (int64_t i = 0; i < known->points; i++)
        rapel_real_set(work->u.host, i, work->options.precision, known->u[i] / 2);
    RAPEL_TRY(move(work, &work->u, RAPEL_UPLOAD));
    RAPEL_TRY(rapel_residual(work->plan, f, u, &work->args, &norm));
    *error = worse(*error, fabs(norm - 0.5));
    return RAPEL_OK;
}

/* From `share` times the known velocity. */
static rapel_status compare_velocity(const job *work, double share, double *error) {
    for (int axis = 0; axis < work->known->problem.dims; axis++) {
        const int64_t count = face_count(work->known, axis);
        RAPEL_TRY(move(work, &work->velocity[axis], RAPEL_DOWNLOAD));
        for (int64_t i = 0; i < count * work->options.batch; i++) {
            const double got =
                rapel_real_get(work->velocity[axis].host, i, work->options.precision);
            *error = worse(*error, fabs(got / factor_of(i / count) -
                                        share * work->known->velocity[axis][i % count]));
        }
    }
    return RAPEL_OK;
}

/* The velocity is all gradient, so its divergence is f, phi is u, and nothing is left of it. */
rapel_status find_projection_error(job *work, double *error) {
    void *u = pointer_to(&work->u);
    rapel_vector_field v = {{0}};
    for (int axis = 0; axis < 3; axis++) v.component[axis] = pointer_to(&work->velocity[axis]);
    RAPEL_TRY(prepare_solves(work, 0));
    RAPEL_TRY(rapel_divergence(work->plan, &v, u, &work->args));
    RAPEL_TRY(move(work, &work->u, RAPEL_DOWNLOAD));
    const double of_divergence = compare_grid(work, &work->u, work->known->f, 0);
    RAPEL_TRY(rapel_project(work->plan, &v, &v, u, &work->args));
    RAPEL_TRY(find_error(work, 0, error));
    *error = worse(*error, of_divergence);
    RAPEL_TRY(compare_velocity(work, 0, error));
    RAPEL_TRY(rapel_gradient(work->plan, u, &v, RAPEL_FLUX, &work->args));
    return compare_velocity(work, 1, error);
}
