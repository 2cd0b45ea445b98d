// The single passes that are one kernel each. Their tables have been uploaded.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

struct Taps {
    rapel_taps spec;
    const void *weights; // the taps', rounded
};

rapel_status compile_taps(Builder &builder, const rapel_taps &spec, Taps *stage);
rapel_status sum_taps(const Run &run, const Taps &stage);

rapel_status load(const Run &run, const rapel_load &stage);
rapel_status scale(const Run &run, const rapel_scaling &stage, const void *factors);

} // namespace rapel
