// ducc0's transforms and the Thomas sweep, on the whole grid or on blocks that stay in cache.
#include "measure.hpp"
#include "peers/ducc_transforms.hpp"
#include "peers/peers.hpp"

namespace {

Basis basis_of(const Shape &shape) {
    if (shape.has_walls()) return Basis::sines_1;
    if (shape.sides == Sides::mixed) return Basis::cosines_4;
    return shape.boundary(0) == RAPEL_PERIODIC ? Basis::periodic : Basis::cosines_2;
}

void run(benchmark::State &state, const Shape &shape, int64_t block_points) {
    Fields<double> &fields = Fields<double>::of(shape);
    const ModeSweep modes(shape, true);
    const int64_t least = shape.dims() == 2 ? 16 : 1;
    const int64_t block = std::max(block_points / modes.layer_points / least, int64_t{1}) * least;
    std::vector<size_t> lengths;
    std::vector<ptrdiff_t> strides;
    for (int axis = 0; axis < shape.dims(); axis++) {
        strides.insert(strides.begin(), axis == 0 ? 1 : strides[0] * shape.n(axis - 1));
        lengths.insert(lengths.begin(), shape.n(axis) - (shape.has_walls() ? 2 : 0));
    }
    const auto transform = [&](bool forward, int64_t begin, int64_t end) {
        const int64_t first = modes.first_unknown + begin * modes.layer_points;
        lengths[0] = end - begin;
        ducc_transform(basis_of(shape), forward, lengths, strides,
                       (forward ? fields.f : fields.u).get() + first, fields.u.get() + first);
    };
    double *x = fields.u.get() + modes.first_layer;
    measure(state, shape, [&] {
        for (int64_t begin = 0; begin < modes.layers; begin += block) {
            const int64_t end = std::min(begin + block, modes.layers);
            transform(true, begin, end);
            thomas_eliminate(modes.sweep.get(), x, begin, end);
        }
        thomas_turn(modes.sweep.get(), x);
        for (int64_t begin = (modes.layers - 1) / block * block; begin >= 0; begin -= block) {
            const int64_t end = std::min(begin + block, modes.layers);
            thomas_finish(modes.sweep.get(), x, begin, end);
            transform(false, begin, end);
        }
    });
    if (!fields.take_answer()) fail(state, "wrong answer");
}

} // namespace

void time_ducc(const Shape &shape) {
    for (const int64_t block_points : {int64_t{1} << 15, shape.points()})
        add_timing(shape, "ducc_thomas:" + std::to_string(block_points),
                   [=](benchmark::State &state) { run(state, shape, block_points); });
}
