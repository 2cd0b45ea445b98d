// The tridiagonal systems of matrix decomposition, one for each column of modes along axis 2.
//
// A thread holds one partition of a column in registers, and a team in one block holds a tile of
// partitions. Up to 2048 rows that is the whole column. The first partition is padded at its start,
// so that the last row is always the last of its partition.
#pragma once

#include "tridiagonal/fallback.hpp"
#include "tridiagonal/team.hpp"

namespace rapel {

constexpr int partition_bytes = 128;

template <typename Real>
constexpr int partition_rows = partition_bytes / sizeof(Real);

// Neighbouring columns whose pivots share a sector.
template <typename Real>
constexpr int group_columns = sector_bytes / sizeof(Real);

// The last multiplier of a nearly singular mode is huge. Two roundings of the last y would then
// differ by far more than neighbouring x do, and tear the answer between tiles. So the join alone
// computes that y, and hands it to the last tile as a carry.
template <typename Real>
__host__ __device__ bool amplifies(Real last_multiplier) {
    return last_multiplier > 1;
}

// What a column has besides the partitions in which its pivots have not yet converged. A loss is
// one less the product of a partition's multipliers.
enum ColumnConstant {
    converged_multiplier,
    converged_loss,
    last_multiplier,
    last_loss,
    closure_factor,
    column_gain,
    column_constants
};

struct alignas(8) EarlyPartitions {
    int first, count;
};

// Each entry of `constants` and `pieces` is a sector, with one value for each column of a group.
// A piece has the multipliers of an early partition, and then its loss. All but its last multiplier
// are stored in the same one of the two ways of tridiagonal/pivots.h.
struct ColumnTables {
    const EarlyPartitions *early; // of each group
    const void *constants, *pieces;
    // For each padded row, and a partition of zeros: of the right-hand side, and then those of y.
    const void *row_gains;
    int n, padding, partitions;
    bool periodic;
};

// The columns that a transform leaves.
struct ColumnOrder {
    int64_t n[2];  // columns are numbered by their places, axis 0 fastest
    int64_t slots; // threads across them
    int (*mode_at)(const rapel_decomposition &spec, int axis, int place);
    double scale;      // of the right-hand side
    int block_threads; // of a kernel that is not the columns' own, or zero
};

struct Columns {
    ColumnTables tables;
    bool has_sweeps; // unless all are fallback modes
    Team team;
    int64_t width, count, pitch, slots; // pitch: their count, in whole groups
    int tiles;
    double scale;

    // Column 0 is singular, and swept with the others. The weights of its means are its row gains
    // times these.
    bool sweeps_singular;
    double per_volume, per_resistance;

    bool joined;           // tiles or ranks pass carries through memory
    const void *responses; // of each tile and column: its loss, and its head for a unit carry
    FallbackLines fallback;
    const int *fallback_of_column; // the line, or absent
    int64_t carries_at;
};

// Whether a mode other than the singular one cannot be swept.
bool has_fallback_modes(const Builder &builder, const rapel_decomposition &spec);

rapel_status compile_columns(Builder &builder, const rapel_decomposition &spec,
                             const ColumnOrder &order, Columns *columns);

// The part of that which tabulates the pivots of the modes that `request` gives. Sets the tables,
// and the responses if the columns are joined.
rapel_status compile_column_pivots(Builder &builder, const rapel_decomposition &spec,
                                   const rapel_pivot_request &request, Columns &columns);

} // namespace rapel
