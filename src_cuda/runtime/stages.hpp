// One stage of any kind, compiled for the device.
#pragma once

#include "buneman/plan.hpp"
#include "facr/plan.hpp"
#include "pointwise/simple_stages.hpp"

namespace rapel {

struct Stage {
    rapel_stage spec;
    union {
        Decomposition decomposition;
        Facr2 facr2;
        Reduction reduction;
        Spectrum spectrum;
        Product product;
        RhsStencil rhs_stencil;
        const void *factors;
    };
};

rapel_status compile_stage(Builder &builder, const rapel_stage &spec, Stage *stage);

// Returns true if the first stage's last launch will do the work of the second.
bool absorb(Stage &stage, const rapel_stage &next);

rapel_status run_stage(const LaunchContext &run, const Stage &stage);

// Replaces its pointers to host tables by ones to copies on the device.
rapel_status upload_stencil(Builder &builder, rapel_stencil &stencil);

} // namespace rapel
