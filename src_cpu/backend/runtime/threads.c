#include "backend/runtime/threads.h"

#include "base/float_mode.h"

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define MAY_HAVE_THREADS (!__libc_single_threaded)
#else
#define MAY_HAVE_THREADS true
#endif

/* A forked child inherits OpenMP's record of its threads, ours or the program's, but not the
 * threads, and would wait for them forever. */
static bool has_lost_threads;

static void note_fork(void) {
    has_lost_threads = MAY_HAVE_THREADS;
}

__attribute__((constructor)) static void watch_for_forks(void) {
    (void)pthread_atfork(NULL, NULL, note_fork);
}
#endif

int rapel_choose_threads(int64_t points, int requested) {
#ifdef _OPENMP
    if (has_lost_threads) return 1;
    if (requested > 0) return (int)rapel_min(requested, points);
    if (omp_get_active_level() >= omp_get_max_active_levels()) return 1;
    return (int)rapel_max(1, rapel_min(omp_get_max_threads(), points / RAPEL_POINTS_PER_THREAD));
#else
    (void)points, (void)requested;
    return 1;
#endif
}

static void run_thread(rapel_thread_work *work, const void *context, int rank, int size) {
    const rapel_float_mode mode = rapel_float_mode_enter(true);
    work(context, rank, size);
    rapel_float_mode_leave(mode);
}

void rapel_in_parallel(int threads, rapel_thread_work *work, const void *context) {
    (void)threads;
#ifdef _OPENMP
    if (threads > 1 && !has_lost_threads) {
#pragma omp parallel num_threads(threads)
        run_thread(work, context, omp_get_thread_num(), omp_get_num_threads());
        return;
    }
#endif
    run_thread(work, context, 0, 1);
}

static void do_nothing(const void *context, int rank, int size) {
    (void)context, (void)rank, (void)size;
}

void rapel_start_threads(int threads) {
    rapel_in_parallel(threads, do_nothing, NULL);
}
