// A problem with a mask or k on cells of unit size, and the timing of rapel and hypre on it.
#pragma once

#include "registry.hpp"

#include <vector>

struct RegionProblem {
    std::array<int, 3> n;
    bool periodic = false; // and otherwise Dirichlet
    rapel_mask_kind mask_kind = RAPEL_FIXED;
    int notch = 0; // where the mask cuts out the upper corner of a square, or zero
    double tolerance = 1e-9;
    std::vector<uint8_t> mask;
    std::vector<double> k, f;

    int points() const { return n[0] * n[1] * n[2]; }
    rapel_plan *plan(rapel_options options) const;
};

// What the clock covers. The set-up is otherwise reported beside it.
enum class Timed { solve, setup_and_solve };

void run_rapel(benchmark::State &state, const RegionProblem &problem, const rapel_options &options,
               Timed timed);

// Registers hypre at each of its settings, if it was found. `make` gives the problem when it is
// needed.
void time_hypre(const std::string &column, const std::function<const RegionProblem &()> &make,
                bool with_amg, Timed timed);
