// Matrix decomposition of a small grid in one block, u = W^-1 T^-1 W b. f is read once and u is
// written once, and in between the grid stays in shared memory.
//
// W is the transform of fft/line_transform.hpp if the axis has one, and otherwise a product with
// the matrix of its modes. T^-1 is thomas.cuh. src_cpu/methods/fourier.c writes the schedule.
#include "fft/line_transform.cuh"
#include "fourier/plan.hpp"
#include "fourier/thomas.cuh"
#include "pointwise/walls.cuh"
#include "runtime/bias.cuh"

namespace rapel {

template <typename Real>
struct SmallAxis {
    bool has_fft;
    LineTransform transform;
    LineThreads threads;
    const Real *to_modes, *from_modes;
    Divisor n, in_layer;
    int lines;

    RAPEL_DEVICE_CODE LinePlace place_of(int line, int64_t member) const {
        const auto [j, k] = in_layer.split(line < lines ? line : lines - 1);
        return {{0, j, k}, member};
    }
};

template <typename Real>
struct alignas(16) DenseLines {
    Real of_line[dense_lines];
};

template <typename Real>
RAPEL_DEVICE_CODE Real *shared_grid(int scratch_bytes) {
    RAPEL_SHARED_MEMORY(shared);
    return reinterpret_cast<Real *>(shared + scratch_bytes);
}

// One transform of all the lines along axis 0 of `from`. A field without data is the shared grid.
template <typename Real>
struct SmallStep {
    const SmallAxis<Real> &axis;
    const Field<Real> &from, &to;
    const Source<Real> &source;
    bool adds_terms;
    Real bias;
    int64_t member;
    int scratch_bytes;

    RAPEL_DEVICE_CODE Strided<Real> line_in(Field<Real> field, LinePlace place) const {
        if (field.data == nullptr) field.data = shared_grid<Real>(scratch_bytes);
        return place.along<0>(field);
    }

    template <bool Forward, bool Extended>
    RAPEL_DEVICE_CODE void by_fft() const {
        RAPEL_KEEP_LOOP
        for (int first = 0; first < axis.lines; first += axis.threads.layout.groups) {
            int line = 0;
            const LineEnds<Real, Extended> ends = {
                axis.transform,
                axis.threads.template find<Real, false>(afresh(thread_in_block()), &line)};
            const LinePlace place = axis.place_of(first + line, member);
            const bool writes = first + line < axis.lines;
            if (Forward) {
                ends.read_points(line_in(from, place), bias);
                if (adds_terms) __syncthreads();
                if (adds_terms) add_boundary_terms(ends, source, place);
                __syncthreads();
                find_bins<false>(axis.transform, ends.line);
                if (writes) write_modes_of_bins(ends, line_in(to, place));
            } else {
                FftPoints<Real> modes;
                ends.read_modes(line_in(from, place), modes);
                find_points<false>(axis.transform, ends.line, modes);
                if (writes) ends.write_points(line_in(to, place));
            }
            __syncthreads();
        }
    }

    RAPEL_DEVICE_CODE DenseLines<Real> read_dense(int first_line, int j) const {
        DenseLines<Real> points;
        RAPEL_UNROLL
        for (int c = 0; c < dense_lines; c++)
            points.of_line[c] = line_in(from, axis.place_of(first_line + c, member))[j] - bias;
        return points;
    }

    RAPEL_DEVICE_CODE void add_dense_terms(int first_line, int j, DenseLines<Real> &points) const {
        RAPEL_KEEP_LOOP
        for (int c = 0; c < dense_lines; c++) {
            const LinePlace place = axis.place_of(first_line + c, member);
            points.of_line[c] += source.boundary_terms(j, place.at[1], place.at[2], member);
        }
    }

    // Groups of lines are copied to the scratch, and a thread computes one value of each in a
    // group.
    RAPEL_DEVICE_CODE void by_matrix(const Real *matrix) const {
        RAPEL_SHARED_MEMORY(shared);
        auto *scratch = reinterpret_cast<DenseLines<Real> *>(shared);
        const int n = axis.n.value;
        const int threads = static_cast<int>(blockDim.x);
        const int most = axis.threads.layout.groups;
        for (int first = 0; first < axis.lines; first += most * dense_lines) {
            const int left = (axis.lines - first + dense_lines - 1) / dense_lines;
            const int items = n * (left < most ? left : most);
            for (int item = thread_in_block(); item < items; item += threads) {
                const auto [j, group] = axis.n.split(item);
                scratch[item] = read_dense(first + group * dense_lines, j);
                if (adds_terms) add_dense_terms(first + group * dense_lines, j, scratch[item]);
            }
            __syncthreads();
            for (int item = thread_in_block(); item < items; item += threads) {
                const auto [row, group] = axis.n.split(item);
                DenseLines<Real> sums = {};
                for (int j = 0; j < n; j++) {
                    const DenseLines<Real> points = scratch[group * n + j];
                    RAPEL_UNROLL
                    for (int c = 0; c < dense_lines; c++)
                        sums.of_line[c] += matrix[j * n + row] * points.of_line[c];
                }
                RAPEL_UNROLL
                for (int c = 0; c < dense_lines; c++)
                    if (const int line = first + group * dense_lines + c; line < axis.lines)
                        line_in(to, axis.place_of(line, member))[row] = sums.of_line[c];
            }
            __syncthreads();
        }
    }

    // It ends with a barrier.
    template <bool Forward>
    RAPEL_DEVICE_CODE void run() const {
        if (!axis.has_fft) return by_matrix(Forward ? axis.to_modes : axis.from_modes);
        return axis.transform.extended ? by_fft<Forward, true>() : by_fft<Forward, false>();
    }
};

template <typename Real>
struct SolveSmallGrids {
    SmallAxis<Real> axis[2];
    int transforms, scratch_bytes;
    Field<Real> grid[2]; // for the lines along each axis
    Source<Real> source;
    Bias<Real> bias;
    Field<Real> target;
    ColumnTables tables;
    SingularColumn<Real> singular;
    Team team;
    Walls<Real> walls;

    RAPEL_DEVICE_CODE void solve_columns(Real taken_off) const {
        const int count = axis[0].n.value * axis[0].in_layer.value;
        RAPEL_KEEP_LOOP
        for (int first = 0; first < count; first += team.stride) {
            const int partition = afresh(rank_in(team));
            const bool present = first + lane_of(team) < count;
            const int column = present ? first + lane_of(team) : 0;
            const auto [i, j] = axis[0].n.split(column);
            const Strided<Real> line = {
                shared_grid<Real>(scratch_bytes) + i + j * grid[0].stride[1], grid[0].stride[2]};
            const Points<partition_rows<Real>> own = {
                partition * partition_rows<Real> - tables.padding, 1, present ? tables.n : 0};
            const ColumnSolve<Real> solver = {.tables = tables,
                                              .singular = singular,
                                              .team = team,
                                              .column = column,
                                              .partition = partition,
                                              .beside_singular = singular.is_swept && first == 0,
                                              .is_singular = present && column == 0};
            ColumnValues<Real> values;
            own.load(line, values);
            if (solver.beside_singular) solver.make_solvable(taken_off, blockIdx.x, values);
            solver.solve({Carries<Real>::none, {nullptr, 0}}, values);
            own.store(line, values);
        }
        __syncthreads();
    }

    // Axis 0 comes from f and goes to u, and axis 1 stays in place.
    template <bool Forward>
    RAPEL_DEVICE_CODE void transform(Real taken_off) const {
        RAPEL_KEEP_LOOP
        for (int done = 0; done < transforms; done++) {
            const int along = Forward ? done : transforms - 1 - done;
            const bool outer = along == 0;
            SmallStep<Real>{.axis = axis[along],
                            .from = Forward && outer ? source.f : grid[along],
                            .to = !Forward && outer ? target : grid[along],
                            .source = source,
                            .adds_terms = Forward && outer && source.has_faces,
                            .bias = outer ? taken_off : 0,
                            .member = blockIdx.x,
                            .scratch_bytes = scratch_bytes}
                .template run<Forward>();
        }
    }

    RAPEL_DEVICE_CODE void operator()() const {
        const Real taken_off = bias.find(blockIdx.x, false);
        transform<true>(taken_off);
        solve_columns(taken_off);
        transform<false>(0);
        RAPEL_KEEP_LOOP
        for (int64_t point = threadIdx.x; point < walls.points; point += blockDim.x)
            walls.write_node(point, blockIdx.x);
    }
};

rapel_status solve_small_grids(const LaunchContext &run, const Decomposition &stage) {
    const rapel_decomposition &spec = stage.spec;
    const SmallGrid &grid = stage.small;
    const int64_t *n = spec.target.n;
    return with_real(run.context.precision, [&](auto zero) {
        using Real = decltype(zero);
        const auto axis_at = [&](int axis) {
            return SmallAxis<Real>{.has_fft = grid.has_fft[axis],
                                   .transform = stage.transform[axis],
                                   .threads = {stage.transform[axis].fft, grid.layout[axis]},
                                   .to_modes = static_cast<const Real *>(grid.to_modes[axis]),
                                   .from_modes = static_cast<const Real *>(grid.from_modes[axis]),
                                   .n = Divisor(n[axis]),
                                   .in_layer = Divisor(n[1 - axis]),
                                   .lines = static_cast<int>(n[1 - axis] * n[2])};
        };
        const Source<Real> source = source_of<Real>(run, spec.source);
        const Field<Real> in_shared = {nullptr, {1, grid.row_pitch, grid.row_pitch * n[1]}, 0};
        return launch_blocks(
            run, {run.members, grid.threads, grid.shared_bytes},
            SolveSmallGrids<Real>{.axis = {axis_at(0), axis_at(1)},
                                  .transforms = spec.transforms,
                                  .scratch_bytes = static_cast<int>(grid.scratch_bytes),
                                  .grid = {in_shared, in_shared.transposed()},
                                  .source = source,
                                  .bias =
                                      bias_in(source.f, spec.source.view, spec.singular, nullptr),
                                  .target = field_of<Real>(run, spec.target),
                                  .tables = stage.columns.tables,
                                  .singular = singular_column_of<Real>(run, stage.columns),
                                  .team = stage.columns.team,
                                  .walls = walls_of<Real>(run, stage.walls)});
    });
}

} // namespace rapel
