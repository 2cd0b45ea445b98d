#include "command/timing.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_SAMPLES = 5, MOST_SAMPLES = 41, PLAIN_COPY = -1 };

/* With as many threads as the plan. */
static rapel_status copy_f_to_u(const job *work) {
    if (work->tools)
        return work->tools->copy(work->session, work->u.device, work->f.device, work->f.bytes,
                                 RAPEL_WITHIN_BACKEND);
    const size_t parts = (size_t)work->info.threads;
#ifdef _OPENMP
#pragma omp parallel for num_threads(work->info.threads) if (parts > 1)
#endif
    for (size_t part = 0; part < parts; part++) {
        const size_t begin = work->f.bytes / parts * part;
        const size_t end = part + 1 < parts ? work->f.bytes / parts * (part + 1) : work->f.bytes;
        memcpy((char *)work->u.host + begin, (const char *)work->f.host + begin, end - begin);
    }
    return RAPEL_OK;
}

/* On a device the clock is a pair of events on the stream. */
static rapel_status take_sample(job *work, int mode, int64_t calls, double *seconds) {
    const double start = seconds_now();
    if (work->tools) RAPEL_TRY(work->tools->start_clock(work->session));
    for (int64_t call = 0; call < calls; call++)
        RAPEL_TRY(mode == PLAIN_COPY ? copy_f_to_u(work) : enqueue_solve(work, mode));
    *seconds = seconds_now() - start;
    return work->tools ? work->tools->stop_clock(work->session, seconds) : RAPEL_OK;
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The first call warms up, and the next few find how many calls make a sample. */
static rapel_status time_calls(job *work, int mode, double budget, timing *found) {
    double samples[MOST_SAMPLES];
    double seconds = 0;
    int64_t calls = 1;
    RAPEL_TRY(take_sample(work, mode, 1, &seconds));
    if (budget == 0) return RAPEL_OK;
    for (;; calls *= 2) {
        RAPEL_TRY(take_sample(work, mode, calls, &seconds));
        if (seconds >= budget / MOST_SAMPLES || calls >= 1 << 20) break;
    }
    int count = 0;
    for (double spent = 0; count < MOST_SAMPLES && (count < FEWEST_SAMPLES || spent < budget);
         count++) {
        RAPEL_TRY(take_sample(work, mode, calls, &seconds));
        samples[count] = seconds / (double)calls;
        spent += seconds;
    }
    qsort(samples, (size_t)count, sizeof *samples, compare);
    const double median = samples[count / 2];
    *found = (timing){median, (samples[count - 1 - count / 4] - samples[count / 4]) / (2 * median),
                      calls * count};
    return RAPEL_OK;
}

rapel_status measure(job *work, double seconds, measurement *found) {
    *found = (measurement){work->tools ? SOLVE_MODES : 1, .allowed = allowed_error(work)};
    RAPEL_TRY(time_calls(work, PLAIN_COPY, seconds / 4, &found->copy));
    for (int mode = 0; mode < found->modes; mode++) {
        double error = INFINITY;
        RAPEL_TRY(prepare_solves(work, mode));
        RAPEL_TRY(time_calls(work, mode, seconds, &found->solve[mode]));
        RAPEL_TRY(find_error(work, mode, &error));
        found->error = fmax(found->error, error);
    }
    return RAPEL_OK;
}
