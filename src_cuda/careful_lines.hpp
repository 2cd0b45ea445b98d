// Lines that are solved by themselves, in double: singular and nearly singular ones by a scan, and
// those that need pivoting by cuSPARSE.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

struct CarefulLines {
    rapel_chain chain;      // with its rows on the device
    int64_t count, scanned; // the scanned lines come first
    bool singular;          // the first line
    const double *gains;    // of each line's right side
    int64_t member_pitch;
    const double *factors;      // of the scanned lines
    const double *diagonals[3]; // of the others, as one block-diagonal system
    int sparse_rows;
    int64_t values_at, buffer_at;
};

// Whether a line can do without pivoting.
bool is_scanned(const Builder &builder, const rapel_chain &chain, const rapel_chain_terms &terms);

// The scanned modes must come first.
rapel_status compile_careful_lines(Builder &builder, const rapel_chain &chain,
                                   const rapel_careful_mode *modes, int64_t count, bool singular,
                                   double gain, CarefulLines *lines);

// In place. A singular line's mean, plus the member's plateau, goes to the call's offset.
rapel_status solve_careful_lines(const Run &run, const CarefulLines &lines, const void *plateaus);

} // namespace rapel
