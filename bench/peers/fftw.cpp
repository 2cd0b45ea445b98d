// The baseline: FFTW's measured transforms over all axes but the slowest, then the Thomas sweep.
#include "measure.hpp"
#include "peers/peers.hpp"

#include <fftw3.h>

#include <vector>

namespace {

using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;

fftw_r2r_kind kind_of(const Shape &shape, bool forward) {
    if (shape.has_walls()) return FFTW_RODFT00;
    if (shape.sides == Sides::mixed) return FFTW_REDFT11;
    if (shape.boundary(0) == RAPEL_PERIODIC) return forward ? FFTW_R2HC : FFTW_HC2R;
    return forward ? FFTW_REDFT10 : FFTW_REDFT01;
}

Plan plan(const Shape &shape, const ModeSweep &modes, double *from, double *to, bool forward) {
    const int rank = shape.dims() - 1;
    const fftw_r2r_kind kinds[2] = {kind_of(shape, forward), kind_of(shape, forward)};
    int lengths[2];
    int stored[2];
    for (int i = 0; i < rank; i++) {
        stored[i] = static_cast<int>(shape.n(rank - 1 - i));
        lengths[i] = stored[i] - (shape.has_walls() ? 2 : 0);
    }
    const auto distance = static_cast<int>(modes.layer_points);
    return {fftw_plan_many_r2r(rank, lengths, static_cast<int>(modes.layers),
                               from + modes.first_unknown, stored, 1, distance,
                               to + modes.first_unknown, stored, 1, distance, kinds,
                               FFTW_MEASURE | FFTW_PRESERVE_INPUT),
            fftw_destroy_plan};
}

void run(benchmark::State &state, const Shape &shape) {
    Fields<double> &fields = Fields<double>::of(shape);
    const ModeSweep modes(shape, false);
    // Planning overwrites both arrays.
    const std::vector<double> f(fields.f.get(), fields.f.get() + shape.points());
    const Plan forward = plan(shape, modes, fields.f.get(), fields.u.get(), true);
    const Plan backward = plan(shape, modes, fields.u.get(), fields.u.get(), false);
    std::copy(f.begin(), f.end(), fields.f.get());
    if (!forward || !backward) return fail(state, "FFTW could not plan");
    double *x = fields.u.get() + modes.first_layer;
    measure(state, shape, [&] {
        fftw_execute(forward.get());
        thomas_eliminate(modes.sweep.get(), x, 0, modes.layers);
        thomas_turn(modes.sweep.get(), x);
        thomas_finish(modes.sweep.get(), x, 0, modes.layers);
        fftw_execute(backward.get());
    });
    if (!fields.take_answer()) fail(state, "wrong answer");
}

} // namespace

void time_fftw(const Shape &shape) {
    add_timing(shape, "fftw_thomas", [shape](benchmark::State &state) { run(state, shape); });
}
