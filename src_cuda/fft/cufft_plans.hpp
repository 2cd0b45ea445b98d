// The plans of cuFFT, which a context keeps for as long as it lives.
#pragma once

#include "runtime/context.hpp"

namespace rapel {

enum class FftKind { complex, real_to_complex, complex_to_real };

// A transform of `batch` arrays. A complex one is in place. A real one is packed, with stride one,
// and its real rows are padded to the length of its complex ones if it is in place.
struct FftShape {
    int rank;
    long long length[2], stride, distance, batch;
    FftKind kind;
    bool padded;
};

struct Fft {
    FftShape shape;
    cufftHandle handle;
    int64_t work_bytes;
    Fft *next;
};

rapel_status find_fft(Builder &builder, const FftShape &shape, const Fft **fft);
void release_ffts(Context &context);

struct FftCall {
    void *from, *to;
    int direction; // of a complex transform
    int64_t work_at;
};

rapel_status run_fft(const LaunchContext &run, const Fft &fft, FftCall call);

} // namespace rapel
