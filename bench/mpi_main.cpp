// 256^3 Neumann cells over the ranks that it is started with, beside one rank and beside a solver
// on FFTW's MPI transforms. Google Benchmark cannot keep ranks in step, so this has its own clock.
#include "problem.hpp"

#include <fftw3-mpi.h>
#include <rapel_mpi.h>

#include <cmath>
#include <cstdio>
#include <functional>
#include <vector>

namespace {

constexpr int64_t n = 256;
int rank, ranks;
int64_t bytes_sent;

struct Contender {
    const char *name;
    std::function<void()> prepare, solve;
    std::function<double(int64_t)> answer; // at a global point, or NaN if it is another rank's
    double seconds = INFINITY;
    int64_t bytes = 0;
};

void require(bool success, const char *why) {
    if (success) return;
    (void)std::fprintf(stderr, "%s\n", why);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

const Fields<double> &fields() {
    return Fields<double>::of({{n, n, n}});
}

Contender with_rapel(const char *name, MPI_Comm communicator, rapel_mpi_part part,
                     bool takes_part) {
    const auto place = [part](int64_t point) -> int64_t {
        const int64_t j = point / n % n - part.first[1];
        const int64_t k = point / n / n - part.first[2];
        return j < 0 || j >= part.n[1] || k < 0 || k >= part.n[2]
                   ? -1
                   : point % n + n * (j + part.n[1] * k);
    };
    if (!takes_part) return {name, [] {}, [] {}, [](int64_t) { return NAN; }};
    const rapel_problem problem = fields().shape.problem();
    rapel_options options{};
    options.threads = 1;
    rapel_plan *made = nullptr;
    require(rapel_mpi_plan_create(&made, communicator, &part, &problem, &options) == RAPEL_OK,
            rapel_last_error());
    const std::shared_ptr<rapel_plan> plan(made, rapel_plan_destroy);
    const int64_t count = n * part.n[1] * part.n[2];
    const std::shared_ptr<double[]> f = allocate<double>(2 * count);
    for (int64_t point = 0; point < n * n * n; point++)
        if (place(point) >= 0) f[place(point)] = fields().f[point];
    return {name, [] {}, [=] { rapel_solve(plan.get(), f.get(), f.get() + count, nullptr); },
            [=](int64_t point) { return place(point) < 0 ? NAN : f[count + place(point)]; }};
}

// Measured plans, in place, with the modes left transposed: two exchanges in place of four.
Contender with_fftw() {
    ptrdiff_t planes = 0;
    ptrdiff_t first = 0;
    ptrdiff_t rows = 0;
    ptrdiff_t first_row = 0;
    const std::shared_ptr<double[]> u = allocate<double>(fftw_mpi_local_size_3d_transposed(
        n, n, n, MPI_COMM_WORLD, &planes, &first, &rows, &first_row));
    const auto plan = [&](fftw_r2r_kind kind, unsigned flags) {
        return std::shared_ptr<fftw_plan_s>(fftw_mpi_plan_r2r_3d(n, n, n, u.get(), u.get(),
                                                                 MPI_COMM_WORLD, kind, kind, kind,
                                                                 FFTW_MEASURE | flags),
                                            fftw_destroy_plan);
    };
    const auto forward = plan(FFTW_REDFT10, FFTW_MPI_TRANSPOSED_OUT);
    const auto backward = plan(FFTW_REDFT01, FFTW_MPI_TRANSPOSED_IN);
    std::vector<double> values(n);
    for (int64_t k = 0; k < n; k++)
        values[k] =
            -32.0 * n * n * n * std::pow(std::sin(M_PI * static_cast<double>(k) / (2 * n)), 2);
    const auto solve = [=] {
        fftw_execute(forward.get());
        for (int64_t line = 0; line < rows * n; line++)
            for (int64_t i = 0; i < n; i++)
                u[line * n + i] /= values[first_row + line / n] + values[line % n] + values[i];
        if (first_row == 0) u[0] = 0;
        fftw_execute(backward.get());
    };
    return {"FFTW's MPI transforms",
            [=] { std::copy_n(&fields().f[first * n * n], planes * n * n, u.get()); }, solve,
            [=](int64_t point) {
                return point / n / n < first || point / n / n >= first + planes
                           ? NAN
                           : u[point - first * n * n];
            }};
}

void time_once(Contender &contender) {
    contender.prepare();
    MPI_Barrier(MPI_COMM_WORLD);
    bytes_sent = 0;
    const double start = MPI_Wtime();
    contender.solve();
    double seconds = MPI_Wtime() - start;
    contender.bytes = bytes_sent;
    MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    contender.seconds = std::min(contender.seconds, seconds);
}

void check_answer(const Contender &contender) {
    double mean = 0;
    for (int64_t point = 0; point < n * n * n; point++) mean += fields().exact[point] / (n * n * n);
    int64_t right = 0;
    for (int64_t point = 0; point < n * n * n; point++)
        right += std::abs(contender.answer(point) + mean - fields().exact[point]) < 1e-8 ? 1 : 0;
    MPI_Allreduce(MPI_IN_PLACE, &right, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
    require(right == n * n * n, contender.name);
}

void compare() {
    const int64_t begin = n * rank / ranks;
    const int64_t share = n * (rank + 1) / ranks - begin;
    std::vector<Contender> contenders = {
        with_rapel("rapel, one rank", MPI_COMM_SELF, {{}, {n, n, n}, 0}, rank == 0),
        with_rapel("rapel, slabs", MPI_COMM_WORLD, {{0, 0, begin}, {n, n, share}, 0}, true),
        with_rapel("rapel, slabs of the middle axis", MPI_COMM_WORLD,
                   {{0, begin, 0}, {n, share, n}, 0}, true),
        with_fftw()};
    for (int round = 0; round < 10; round++)
        for (Contender &contender : contenders) time_once(contender);
    for (const Contender &contender : contenders) check_answer(contender);
    if (rank != 0) return;
    std::printf("\n| 256^3 on %d ranks | ns per point | Speed against one rank | Against FFTW | "
                "Planes that rank 0 sends |\n|---|---|---|---|---|\n",
                ranks);
    for (const Contender &each : contenders) {
        std::printf("| %s | %.1f | %.2fx | %.1fx | ", each.name, 1e9 * each.seconds / (n * n * n),
                    contenders[0].seconds / each.seconds, contenders.back().seconds / each.seconds);
        std::printf(&each == &contenders.back() ? "|\n" : "%.2f |\n",
                    static_cast<double>(each.bytes) / (8 * n * n));
    }
}

} // namespace

// rapel's data all goes through this, and the profiling interface lets it be counted.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int MPI_Alltoallv(const void *from, const int from_counts[], const int from_starts[],
                             MPI_Datatype type, void *to, const int to_counts[],
                             const int to_starts[], MPI_Datatype to_type, MPI_Comm communicator) {
    int own = 0;
    int count = 0;
    int size = 0;
    MPI_Comm_rank(communicator, &own);
    MPI_Comm_size(communicator, &count);
    MPI_Type_size(type, &size);
    for (int other = 0; other < count; other++)
        bytes_sent += other == own ? 0 : int64_t{from_counts[other]} * size;
    return PMPI_Alltoallv(from, from_counts, from_starts, type, to, to_counts, to_starts, to_type,
                          communicator);
}

int main(int count, char **words) {
    MPI_Init(&count, &words);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    fftw_mpi_init();
    compare();
    MPI_Finalize();
}
