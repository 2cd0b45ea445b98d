// The constants of the device's cost model, in passes over the grid. They come from counts of the
// kernels' traffic, and have not been fitted to timings.
#pragma once

namespace rapel::costs {

constexpr double points_per_launch = 4e5; // that could be moved in the time of one launch
constexpr double fft_passes = 2;
constexpr double bluestein_passes = 8;
constexpr int largest_cufft_radix = 127; // above this, cuFFT turns to Bluestein's convolution
constexpr double strided_passes = 4;     // when threads do not read neighbouring elements
constexpr double column_passes = 2;
constexpr double staging_passes = 2;            // into cuFFT's buffer, and out of it
constexpr double solve_passes = 2;              // the arithmetic of a tridiagonal solve along a row
constexpr double products_per_point = 20;       // multiplications in the time of moving one point
constexpr double dense_products_per_point = 64; // the same within a small grid, on chip
constexpr double refused = 1e9;                 // for a route that the caller has ruled out
constexpr double cufft_launches = 5;
constexpr double reduction_launches = 4; // besides the time of one for each step

} // namespace rapel::costs

namespace rapel {

// Of a multigrid level whose steps one block takes, in place of a launch for each.
constexpr int block_level_points = 4096;

} // namespace rapel
