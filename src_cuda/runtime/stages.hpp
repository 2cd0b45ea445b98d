// One stage of any kind, compiled for the device.
#pragma once

#include "../passes.hpp"
#include "../buneman/plan.hpp"

namespace rapel {

struct Stage {
    rapel_stage spec;
    union {
        Decomposition decomposition;
        Reduction reduction;
        Spectrum spectrum;
        Product product;
        Taps taps;
        const void *factors;
    };
};

rapel_status compile_stage(Builder &builder, const rapel_stage &spec, Stage *stage);
rapel_status run_stage(const Run &run, const Stage &stage);

// Replaces its pointers to host tables by ones to copies on the device.
rapel_status upload_stencil(Builder &builder, rapel_stencil &stencil);

} // namespace rapel
