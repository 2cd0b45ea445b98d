/* Every number that fits the CPU back end to a processor: cache limits, and the constants of the
 * cost model in cost.c. They change speed and the automatic choice of method, never correctness. */
#pragma once

/* Sizes at which the work changes. They suit 32 KB of first-level and 512 KB or more of
 * second-level cache. */
enum {
    RAPEL_FFT_BLOCK_BYTES = 16384,     /* an FFT does all passes of such a block at once */
    RAPEL_LONGEST_SHORT_ROW = 64,      /* whose matrix of modes stays in the first level */
    RAPEL_SHORT_CHUNK_BYTES = 12288,   /* of each of the two buffers for such rows */
    RAPEL_INTERLEAVED_BYTES = 320000,  /* the modes of all lanes' grids stay in the second */
    RAPEL_UNFETCHED_BYTES = 600000,    /* smaller arrays stay cached, and are not prefetched */
    RAPEL_FETCHED_SLICE_BYTES = 32768, /* of one row in each lane, that FACR(2) fetches at a time */
    RAPEL_STREAMED_BYTES =
        12 << 20,                  /* larger arrays leave the last-level cache between two sweeps */
    RAPEL_PIVOT_LEAD_BYTES = 2048, /* how far ahead the pivots of a plane are fetched */
    RAPEL_LEAST_RUN_BYTES = 512,   /* of each row of a plane, that move together */
    RAPEL_SUBDOMAIN_CHUNK = 128,   /* points of each row that FACR(2) takes at a time */
    RAPEL_CHUNK_VECTORS = 8,       /* of each row, that a reduction sums at a time */
    RAPEL_POINTS_PER_THREAD = 16384,  /* with fewer, a thread costs more than it saves */
    RAPEL_SHARED_LEVEL_POINTS = 8192, /* one thread takes a multigrid level of fewer */
    RAPEL_WAVEFRONT_POINTS = 2048,    /* that a multigrid step takes before the next one follows */

    /* Where the cost model expects a working set to leave a cache. */
    RAPEL_CACHED_GRID_BYTES = 1 << 19,
    RAPEL_CACHED_PLANE_BYTES = 200000,
    RAPEL_CACHED_LINE_POINTS = 6000,
    RAPEL_CACHED_TASK_POINTS = 1500, /* of each row of a reduction's task */
    RAPEL_CACHED_FFT_SLOTS = 2048    /* the cost rises again at 4 and at 16 times this */
};

/* A plan that holds a whole grid of workspace is chosen only if it is this much faster. */
#define RAPEL_WORKSPACE_GRID_FACTOR 1.2

/* Costs in cycles, for one vector unless the name says otherwise. Those that end in _passes are
 * multiples of the cost of moving a vector through memory, and those in _factor are pure numbers.
 *
 * They were fitted to timings of every method and axis order on 44 shapes, on a Zen 3 with AVX2.
 * bench/fit_costs.py fits them again, and rewrites this list. */
// clang-format off
#define RAPEL_EACH_COST(each)                                                                      \
    each(call, 9770)                                                                               \
    /* moving 64 bytes */                                                                          \
    each(cached_line, 2.06)                                                                        \
    each(uncached_line, 3.47)                                                                      \
    /* between a view and a panel */                                                               \
    each(panel_transposed, 17.5)                                                                   \
    each(panel_in_order, 5.89)                                                                     \
    each(panel_far, 1.92)                                                                          \
    each(panel_far_passes, 0.747)                                                                  \
    each(panel_ragged, 12.9)                                                                       \
    each(panel_ragged_lane, 2.45)                                                                  \
    each(panel_strided, 10)                                                                        \
    each(panel_strided_lane, 2.64)                                                                 \
    each(panel_strided_lane_passes, 1.16)                                                          \
    each(panel_cached, 7.43)                                                                       \
    /* the FFT, for each slot, and the DCT and DST around it */                                    \
    each(fft_pass, 0.711)                                                                          \
    each(fft_radix_bit, 0.528)                                                                     \
    each(fft_large_prime, 3.31)                                                                    \
    each(fft_large_prime_slope, 0.56)                                                              \
    each(fft_odd_length, 1.06)                                                                     \
    each(fft_bluestein, 8.01)                                                                      \
    each(fft_call, 18)                                                                             \
    each(fft_turn, 0.605)                                                                          \
    each(fft_fold, 1.88)                                                                           \
    each(fft_spilled_factor, 1.09)                                                                 \
    each(fft_more_spilled_factor, 1.25)                                                            \
    each(fft_most_spilled_factor, 1.01)                                                            \
    each(fft_round_trip_factor, 3.14)                                                              \
    each(long_line, 17.8)                                                                          \
    /* matrix decomposition */                                                                     \
    each(single_line_point, 30)                                                                    \
    each(fourier_passes, 1.17)                                                                     \
    each(fourier_strided_passes, 23.5)                                                             \
    each(row_block_call, 850)                                                                      \
    each(row_block_sweep, 3.99)                                                                    \
    each(row_end_blocks, 12)                                                                       \
    each(short_row_call, 37.2)                                                                     \
    each(short_row_sweep, 19.9)                                                                    \
    each(short_row_product, 2)                                                                     \
    each(short_plane_product, 2.59)                                                                \
    each(short_row_strided_point, 1.18)                                                            \
    each(plane_call, 1030)                                                                         \
    each(strip_call, 147)                                                                          \
    each(panel_call, 358)                                                                          \
    each(plane_tile, 14.4)                                                                         \
    each(plane_unclosed, 9.76)                                                                     \
    each(plane_tile_passes, 5.21)                                                                  \
    each(interleaved_factor, 0.6)                                                                  \
    /* fused FACR(2) */                                                                            \
    each(facr2_row_ends, 9.15)                                                                     \
    each(facr2_point, 30.8)                                                                        \
    each(facr2_point_passes, 2.23)                                                                 \
    each(facr2_last_block_factor, 1.79)                                                            \
    /* cyclic reduction */                                                                         \
    each(term, 0.886)                                                                              \
    each(term_ragged, 34.3)                                                                        \
    each(term_ragged_vector, 0.969)                                                                \
    each(term_ragged_point, 1.04)                                                                  \
    each(term_spilled_passes, 0.0358)                                                              \
    each(term_strided_point, 0.578)                                                                \
    each(term_strided_point_passes, 0.136)                                                         \
    each(solve, 11.3)                                                                              \
    each(broadcast_solve_factor, 0.916)                                                            \
    each(solve_call, 146)                                                                          \
    each(solve_spilled_factor, 3.62)                                                               \
    each(idle_lanes_factor, 0.281)                                                                 \
    each(row_moves, 42.2)                                                                          \
    each(singular_row_moves, 43)                                                                   \
    each(row_strided_point_passes, 22.1)                                                           \
    each(reduction_call, 435)                                                                      \
    each(reduction_passes, 2.84)                                                                   \
    each(deep_reduction_passes, 0.779)                                                             \
    each(analysis_passes, 1.83)                                                                    \
    each(plane_transform_call, 498)                                                                \
    each(plane_transform_passes, 6.68)
// clang-format on

#define RAPEL_COST_FIELD(name, value) double name;

typedef struct {
    RAPEL_EACH_COST(RAPEL_COST_FIELD)
} rapel_cpu_costs;
