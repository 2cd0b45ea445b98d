#include "fft/cufft_plans.hpp"

namespace rapel {
namespace {

bool are_equal(const FftShape &a, const FftShape &b) {
    return a.rank == b.rank && a.length[0] == b.length[0] && a.length[1] == b.length[1] &&
           a.stride == b.stride && a.distance == b.distance && a.batch == b.batch &&
           a.kind == b.kind && a.padded == b.padded;
}

struct Embedding {
    long long length[2], distance;
};

Embedding embedding_of(const FftShape &shape, bool real) {
    Embedding array = {{shape.length[0], shape.length[1]}, shape.distance};
    if (shape.kind == FftKind::complex) return array;
    long long &row = array.length[shape.rank - 1];
    if (!real || shape.padded) row = (row / 2 + 1) * (real ? 2 : 1);
    array.distance = shape.rank == 2 ? array.length[0] * row : row;
    return array;
}

rapel_status plan_fft(Fft &fft, rapel_precision precision) {
    static const cufftType types[][3] = {{CUFFT_Z2Z, CUFFT_D2Z, CUFFT_Z2D},
                                         {CUFFT_C2C, CUFFT_R2C, CUFFT_C2R}};
    FftShape &shape = fft.shape;
    Embedding from = embedding_of(shape, shape.kind == FftKind::real_to_complex);
    Embedding to = embedding_of(shape, shape.kind == FftKind::complex_to_real);
    size_t work_bytes = 0;
    RAPEL_CUDA_TRY(cufftSetAutoAllocation, fft.handle, 0);
    // Without the embedding lengths, cuFFT would ignore stride and distance.
    RAPEL_CUDA_TRY(cufftMakePlanMany64, fft.handle, shape.rank, shape.length, from.length,
                   shape.stride, from.distance, to.length, shape.stride, to.distance,
                   types[precision == RAPEL_F32 ? 1 : 0][static_cast<int>(shape.kind)], shape.batch,
                   &work_bytes);
    fft.work_bytes = static_cast<int64_t>(work_bytes);
    return RAPEL_OK;
}

template <typename Real, typename Complex>
struct Executions {
    cufftResult (*complex)(cufftHandle, Complex *, Complex *, int);
    cufftResult (*real_to_complex)(cufftHandle, Real *, Complex *);
    cufftResult (*complex_to_real)(cufftHandle, Complex *, Real *);

    cufftResult run(const Fft &fft, FftCall call) const {
        auto *from = static_cast<Complex *>(call.from);
        auto *to = static_cast<Complex *>(call.to);
        if (fft.shape.kind == FftKind::complex)
            return complex(fft.handle, from, to, call.direction);
        return fft.shape.kind == FftKind::real_to_complex
                   ? real_to_complex(fft.handle, static_cast<Real *>(call.from), to)
                   : complex_to_real(fft.handle, from, static_cast<Real *>(call.to));
    }
};

} // namespace

rapel_status find_fft(Builder &builder, const FftShape &shape, const Fft **fft) {
    Context &context = builder.context;
    if (builder.used_engine == RAPEL_TRANSFORM_AUTO) builder.used_engine = RAPEL_CUFFT;
    for (*fft = context.ffts; *fft != nullptr; *fft = (*fft)->next)
        if (are_equal((*fft)->shape, shape)) return RAPEL_OK;
    Fft *made = nullptr;
    context.arena.failed = false;
    RAPEL_NEW(made, &context.arena, 1);
    *made = {shape, 0, 0, context.ffts};
    RAPEL_CUDA_TRY(cufftCreate, &made->handle);
    const rapel_status status = plan_fft(*made, context.precision);
    if (status == RAPEL_OK)
        *fft = context.ffts = made;
    else
        cufftDestroy(made->handle);
    return status;
}

void release_ffts(Context &context) {
    for (const Fft *fft = context.ffts; fft != nullptr; fft = fft->next) cufftDestroy(fft->handle);
}

rapel_status run_fft(const LaunchContext &run, const Fft &fft, FftCall call) {
    const Executions<float, cufftComplex> in_float = {cufftExecC2C, cufftExecR2C, cufftExecC2R};
    const Executions<double, cufftDoubleComplex> in_double = {cufftExecZ2Z, cufftExecD2Z,
                                                              cufftExecZ2D};
    // Both stick to the plan, and either may differ from the last call's.
    RAPEL_CUDA_TRY(cufftSetStream, fft.handle, run.stream);
    if (fft.work_bytes > 0)
        RAPEL_CUDA_TRY(cufftSetWorkArea, fft.handle, run.at<char>(call.work_at));
    return checked(run.context.precision == RAPEL_F32 ? in_float.run(fft, call)
                                                      : in_double.run(fft, call),
                   "cufftExec");
}

} // namespace rapel
