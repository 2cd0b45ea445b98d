// The device's loop for the passes of passes/pass.h: sums[s] = sum of operation(item) over segment
// s. A team of threads takes each segment. src_cpu/region and src_cpu/mpi say which passes run.
#include "runtime/executor.hpp"

#include "tridiagonal/scan.cuh"

extern "C" {
#include "passes/visit.h"
}

namespace rapel {

template <rapel_operation_kind Kind, int Sums>
struct VisitSegments {
    // The known terms of a point's six sides would spill from 128 registers.
    static constexpr LaunchBounds bounds = {block_threads, Kind == RAPEL_KIND(add_known) ? 1 : 2};

    rapel_pass pass;
    Team team;

    RAPEL_DEVICE_CODE double of_team(double own) const {
        return rapel_takes_maxima(Kind) ? team_maximum(team, own) : team_sum(team, own);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int rank = index.take(team.size);
        const int64_t members = rapel_group_size(&pass.group);
        const int64_t member = members > 1 ? index.rest / pass.segments : 0;
        const int64_t number = index.rest - member * pass.segments;
        const bool inside =
            index.rest < members * pass.segments && rapel_takes_part(&pass.group, member);
        rapel_sums sums = {0, 0, 0, 0};
        if (inside) {
            const rapel_segment segment =
                rapel_segment_of(&pass, Kind, rapel_member_of(&pass, member), number);
            for (int64_t j = rank; j < segment.length; j += team.size) {
                const rapel_sums own = rapel_visit(&pass, Kind, pass.domain.precision, &segment, j);
                sums = {rapel_combine(Kind, sums.first, own.first),
                        rapel_combine(Kind, sums.second, own.second),
                        rapel_combine(Kind, sums.third, own.third),
                        rapel_combine(Kind, sums.fourth, own.fourth)};
            }
        }
        if (team.size > 1) {
            if (Sums > 0) sums.first = of_team(sums.first);
            if (Sums > 1) sums.second = of_team(sums.second);
            if (Sums > 2) sums.third = of_team(sums.third);
            if (Sums > 3) sums.fourth = of_team(sums.fourth);
        }
        if (inside && rank == 0) rapel_keep_sums(&pass, Sums, member, number, sums);
    }
};

namespace {

template <rapel_operation_kind Kind, int Sums>
rapel_status launch_pass(const LaunchContext &run, const rapel_pass &pass) {
    const Team team = team_for(pass.items / pass.segments, 8);
    VisitSegments<Kind, Sums> kernel = {pass, team};
    kernel.pass.domain.precision = run.context.precision;
    return launch(run, rapel_group_size(&pass.group) * pass.segments * team.size, kernel,
                  Sums > 0 ? scanning<double>(team) : Cooperation{});
}

} // namespace

rapel_status run_pass(const LaunchContext &run, const rapel_pass &pass) {
#define PASS_ENTRY(name, args, sums) launch_pass<RAPEL_KIND(name), sums>,
    static constexpr decltype(&run_pass) launches[] = {RAPEL_EACH_OPERATION(PASS_ENTRY)};
    return launches[pass.op.kind](run, pass);
}

} // namespace rapel
