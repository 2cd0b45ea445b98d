// The single passes that are one kernel each. Their tables have been uploaded.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

struct RhsStencil {
    rapel_rhs_stencil spec;
    const void *weights; // the entries', rounded
};

rapel_status compile_rhs_stencil(Builder &builder, const rapel_rhs_stencil &spec,
                                 RhsStencil *stage);
rapel_status apply_rhs_stencil(const LaunchContext &run, const RhsStencil &stage);

rapel_status load(const LaunchContext &run, const rapel_load &stage);
rapel_status scale(const LaunchContext &run, const rapel_scaling &stage, const void *factors);

} // namespace rapel
