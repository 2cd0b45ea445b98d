// Kernels with a thread for each point.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

// With `biases` it takes those off and keeps them there, and the target must not be f.
rapel_status copy_source(const LaunchContext &run, const rapel_source &source, void *biases,
                         const rapel_view &target);
rapel_status write_walls(const LaunchContext &run, const rapel_walls &walls);
rapel_status apply_stencil(const LaunchContext &run, const rapel_stencil &stencil);

// These two wait for their result, which passes through the context's `results`.
constexpr int result_blocks = 256;
constexpr int64_t result_bytes = result_blocks * sizeof(rapel_residual_sums);

rapel_status measure_residual(const LaunchContext &run, const rapel_stencil &stencil,
                              rapel_residual_scale scale, rapel_residual_sums *sums);
rapel_status find_not_finite(const LaunchContext &run, const rapel_view &view, const void *data,
                             int64_t *found);

} // namespace rapel
