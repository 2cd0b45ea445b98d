// Lines times a dense matrix, by cuBLAS. It is large, so it is loaded only when a plan needs it.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

struct Product {
    rapel_product spec;
    const void *matrices;
    int64_t packed_at, result_at, library_at;
};

rapel_status compile_product(Builder &builder, const rapel_product &spec, Product *stage);
rapel_status run_product(const LaunchContext &run, const Product &stage);
void release_cublas(Context &context);

} // namespace rapel
