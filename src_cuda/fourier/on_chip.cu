// The transforms of the on-chip engine: every line along one axis goes to its modes, or back,
//
//     u = W (f - bias + boundary terms),    u = W^-1 u,
//
// in one launch that reads and writes the grid once. fft/line_transform.hpp defines W, and
// src_cpu/methods/fourier.c writes the schedule.
#include "fft/line_transform.cuh"
#include "fourier/plan.hpp"
#include "pointwise/walls.cuh"
#include "runtime/bias.cuh"

namespace rapel {

// Smaller blocks spread more evenly over the device, and wait less at their barriers.
constexpr int preferred_threads = 128;

// What a kernel knows when it is compiled: that its lines are any on cells or periodic, or any on
// nodes; or else their length, and that they are of the first kind and contiguous. Addresses are
// then constants, which saves two fifths of the instructions.
constexpr int any_length = 0;
constexpr int any_on_nodes = 1;
constexpr int shortest_fixed = 128;
constexpr int longest_fixed = 4096;

template <int Length>
constexpr bool is_fixed = Length >= shortest_fixed;

// The lines along axis 0 of a field. Blocks take those of one member.
struct Lines {
    LineTransform transform;
    LineThreads threads;
    Divisor blocks_in_member, in_layer;
    int count;

    // A thread beyond the last line works on that one too, but writes nothing.
    template <typename Real>
    struct Own {
        SharedLine<Real> shared;
        LinePlace place;
        int number;
        bool writes;
    };

    template <typename Real, int Length>
    RAPEL_DEVICE_CODE Lines as_known() const {
        Lines known = *this;
        if constexpr (is_fixed<Length>) {
            constexpr BlockFft fft = block_fft_of(Length / 2);
            constexpr LineThreads fixed(fft,
                                        lay_out_lines(fft, sizeof(Real), preferred_threads, false));
            known.transform.n = Length;
            known.transform.fft = fft;
            known.transform.fft.twiddles = transform.fft.twiddles;
            known.threads = fixed;
            known.threads.zero = threads.zero;
        }
        return known;
    }

    // Finding it `again` after the FFT frees the registers that would keep it.
    template <typename Real, int Length>
    RAPEL_DEVICE_CODE Own<Real> find(bool again) const {
        const int zero = again ? threads.zero : 0;
        int in_block = 0;
        const SharedLine<Real> shared =
            threads.find<Real, is_fixed<Length>>(thread_in_block() + zero, &in_block);
        const auto [block, member] = blocks_in_member.split(blockIdx.x + zero);
        const int wanted = (block * threads.layout.groups << threads.layout.log_width) + in_block;
        const int number = wanted < count ? wanted : count - 1;
        const auto [j, k] = in_layer.split(number);
        return {shared, {{0, j, k}, member}, number, wanted < count};
    }
};

template <int Length, typename Real>
RAPEL_DEVICE_CODE Strided<Real> line_of(const Field<Real> &field, LinePlace place) {
    return {place.along<0>(field).start, is_fixed<Length> ? 1 : field.stride[0]};
}

template <typename Real, int Length>
struct TransformToModes {
    static constexpr LaunchBounds bounds = {most_block_threads, 2};
    using Ends = LineEnds<Real, Length == any_on_nodes>;

    Lines given;
    Source<Real> source;
    Field<Real> target;

    // The first transform takes a bias off each line, and the second restores them to the means.
    Real *line_biases;
    Bias<Real> of_lines;

    RAPEL_DEVICE_CODE void restore_biases(const Ends &ends, const Lines::Own<Real> &own) const {
        const int n = ends.transform.n;
        const int layer = own.place.at[2];
        const Real bias = of_lines.find(own.place.member, layer + own.shared.thread == 0);
        const Real *biases =
            of_lines.data + own.place.member * of_lines.member_stride + int64_t{layer} * n;
        RAPEL_KEEP_LOOP
        for (int j = own.shared.thread; j < n; j += ends.transform.fft.threads)
            ends.add_to_point(j, biases[j] - bias);
    }

    RAPEL_DEVICE_CODE void amend_points(const Ends &ends, const Lines::Own<Real> &own) const {
        if (source.has_faces) add_boundary_terms(ends, source, own.place);
        if (of_lines.data != nullptr && own.place.at[1] == 0) restore_biases(ends, own);
        __syncthreads();
    }

    RAPEL_DEVICE_CODE void operator()() const {
        const Lines lines = given.as_known<Real, Length>();
        const Lines::Own<Real> own = lines.find<Real, Length>(false);
        const Ends ends = {lines.transform, own.shared};
        const Strided<Real> from = line_of<Length>(source.f, own.place);
        const Real bias = line_biases != nullptr
                              ? samples_of_line(lines.transform.n, from.step).bias_of(from.start)
                              : 0;
        ends.read_points(from, bias);
        if (line_biases != nullptr && own.writes && own.shared.thread == 0)
            line_biases[own.place.member * lines.count + own.number] = bias;
        __syncthreads();
        if (source.has_faces || of_lines.data != nullptr) amend_points(ends, own);
        find_bins<is_fixed<Length>>(lines.transform, own.shared);
        const Lines::Own<Real> again = lines.find<Real, Length>(true);
        if (again.writes)
            write_modes_of_bins(Ends{lines.transform, again.shared},
                                line_of<Length>(target, again.place));
    }
};

// Further blocks write the walls.
template <typename Real, int Length>
struct TransformToPoints {
    static constexpr LaunchBounds bounds = {most_block_threads, 2};
    using Ends = LineEnds<Real, Length == any_on_nodes>;

    Lines given;
    Field<Real> field;
    unsigned line_blocks;
    Walls<Real> walls;
    Divisor wall_blocks; // in a member

    RAPEL_DEVICE_CODE void write_walls() const {
        const auto [block, member] = wall_blocks.split(blockIdx.x - line_blocks);
        walls.write_node(int64_t{block} * blockDim.x + threadIdx.x, member);
    }

    RAPEL_DEVICE_CODE void operator()() const {
        if (blockIdx.x >= line_blocks) return write_walls();
        const Lines lines = given.as_known<Real, Length>();
        const Lines::Own<Real> own = lines.find<Real, Length>(false);
        FftPoints<Real> modes;
        Ends{lines.transform, own.shared}.read_modes(line_of<Length>(field, own.place), modes);
        find_points<is_fixed<Length>>(lines.transform, own.shared, modes);
        const Lines::Own<Real> again = lines.find<Real, Length>(true);
        if (again.writes)
            Ends{lines.transform, again.shared}.write_points(line_of<Length>(field, again.place));
    }
};

namespace {

// Calls `work` with the constant that says the most about such lines.
template <int Length = shortest_fixed, typename Work>
rapel_status with_length(const LineTransform &transform, bool contiguous, Work work) {
    if constexpr (Length <= longest_fixed) {
        if (contiguous && !transform.extended && transform.n == Length)
            return work(std::integral_constant<int, Length>{});
        return with_length<2 * Length>(transform, contiguous, work);
    } else {
        return transform.extended ? work(std::integral_constant<int, any_on_nodes>{})
                                  : work(std::integral_constant<int, any_length>{});
    }
}

template <typename Real>
struct LineLaunch {
    const LaunchContext &run;
    const Decomposition &stage;
    int axis;
    Field<Real> target;
    Lines lines;
    Blocks blocks;

    rapel_status to_modes() const {
        void *biases = biases_of(run, stage);
        Real *line_biases = run.at<Real>(stage.line_biases_at);
        const Source<Real> source =
            axis == 0 ? source_of<Real>(run, stage.spec.source) : Source<Real>{.f = target};
        const bool contiguous = source.f.stride[0] == 1 && target.stride[0] == 1;
        return with_length(lines.transform, contiguous, [&](auto length) {
            return launch_blocks(
                run, blocks,
                TransformToModes<Real, decltype(length)::value>{
                    .given = lines,
                    .source = source,
                    .target = target,
                    .line_biases = axis == 0 && biases != nullptr ? line_biases : nullptr,
                    .of_lines = bias_in_lines(line_biases, stage.spec.target,
                                              axis == 1 ? biases : nullptr)});
        });
    }

    rapel_status to_points() const {
        const Walls<Real> walls = walls_of<Real>(run, axis == 0 ? stage.walls : rapel_walls{});
        const int64_t wall_blocks = rapel_ceil_div(walls.points, blocks.threads);
        return with_length(lines.transform, target.stride[0] == 1, [&](auto length) {
            return launch_blocks(
                run,
                {blocks.count + wall_blocks * run.members, blocks.threads, blocks.shared_bytes},
                TransformToPoints<Real, decltype(length)::value>{
                    lines, target, static_cast<unsigned>(blocks.count), walls,
                    Divisor(rapel_max(wall_blocks, 1))});
        });
    }
};

} // namespace

rapel_status transform_lines(const LaunchContext &run, const Decomposition &stage, int axis,
                             bool forward) {
    const rapel_view &view = stage.spec.target;
    const LineTransform &transform = stage.transform[axis];
    const int64_t size = rapel_real_size(run.context.precision);
    const int64_t in_layer = view.n[1 - axis];
    const int64_t count = in_layer * view.n[2];
    const int64_t to_next_line = rapel_abs(view.stride[in_layer > 1 ? 1 - axis : 2]);
    const LineLayout layout =
        lay_out_lines(transform.fft, size, preferred_threads,
                      to_next_line > 0 && to_next_line < rapel_abs(view.stride[axis]));
    const int64_t in_member = rapel_ceil_div(count, layout.lines());
    return with_real(run.context.precision, [&](auto zero) {
        const auto u = field_of<decltype(zero)>(run, view);
        const LineLaunch<decltype(zero)> launch = {
            .run = run,
            .stage = stage,
            .axis = axis,
            .target = axis == 0 ? u : u.transposed(),
            .lines = {transform,
                      {transform.fft, layout},
                      Divisor(in_member),
                      Divisor(in_layer),
                      static_cast<int>(count)},
            .blocks = {in_member * run.members, layout.lines() * transform.fft.threads,
                       shared_bytes_of(layout, size)}};
        return forward ? launch.to_modes() : launch.to_points();
    });
}

} // namespace rapel
