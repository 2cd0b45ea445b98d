// Runs a pass over segments: a team of threads takes each, and shares out its items.
#include "../runtime/executor.hpp"

#include "../scan.cuh"

extern "C" {
#include "grid/run_steps.h"
}

namespace rapel {

template <rapel_pass_kind Kind, int Sums>
struct VisitSegments {
    rapel_pass pass;
    Team team;

    RAPEL_DEVICE_CODE void operator()() const {
        Index index = Index::of_thread();
        const int rank = index.take(team.size);
        const bool inside = index.rest < pass.segments;
        rapel_sums sums = {0, 0, 0, 0};
        if (inside) {
            const rapel_segment segment = rapel_segment_of(&pass, Kind, index.rest);
            for (int64_t j = rank; j < segment.length; j += team.size) {
                const rapel_sums own = rapel_visit(&pass, Kind, pass.domain.precision, &segment, j);
                sums = {sums.first + own.first, sums.second + own.second, sums.third + own.third,
                        sums.fourth + own.fourth};
            }
        }
        if (team.size > 1) {
            if (Sums > 0) sums.first = team_sum(team, sums.first);
            if (Sums > 1) sums.second = team_sum(team, sums.second);
            if (Sums > 2) sums.third = team_sum(team, sums.third);
            if (Sums > 3) sums.fourth = team_sum(team, sums.fourth);
        }
        if (inside && rank == 0) rapel_keep_sums(&pass, Sums, index.rest, sums);
    }
};

namespace {

template <rapel_pass_kind Kind, int Sums>
rapel_status launch_pass(const Run &run, const rapel_pass &pass) {
    const Team team = team_for(pass.items / pass.segments, 8);
    VisitSegments<Kind, Sums> kernel = {pass, team};
    kernel.pass.domain.precision = run.context.precision;
    return launch(run, pass.segments * team.size, kernel,
                  Sums > 0 ? scanning<double>(team) : Cooperation{});
}

} // namespace

rapel_status run_pass(const Run &run, const rapel_pass &pass) {
#define PASS_ENTRY(name, sums) launch_pass<RAPEL_PASS_##name, sums>,
    static constexpr decltype(&run_pass) launches[] = {RAPEL_EACH_PASS(PASS_ENTRY)};
    return launches[pass.kind](run, pass);
}

} // namespace rapel
