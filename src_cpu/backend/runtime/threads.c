#include "backend/runtime/threads.h"

#include "common/base/float_mode.h"

static void run_thread(rapel_thread_work *work, const void *context, int rank, int size) {
    const rapel_float_mode mode = rapel_float_mode_enter(true);
    work(context, rank, size);
    rapel_float_mode_leave(mode);
}

void rapel_in_parallel(int threads, rapel_thread_work *work, const void *context) {
    (void)threads;
#ifdef _OPENMP
    if (threads > 1) {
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
