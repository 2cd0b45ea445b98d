// cuFFT by FFTW. It enforces the documented contracts, refuses what they leave open, and destroys
// all that it may.
#include "emulator.hpp"

#include <cufft.h>
#include <fftw3.h>

#include <complex>
#include <map>

using namespace emulator;

namespace {

struct Layout {
    std::vector<long long> lengths, stored;
    long long stride, distance, batch;

    long long count() const {
        long long product = batch;
        for (const long long length : lengths) product *= length;
        return product;
    }

    // Visits the place of each element, in the order of a packed array.
    template <typename Visit>
    void walk(Visit visit) const {
        const long long rows = lengths.size() == 2 ? lengths[0] : 1;
        for (long long member = 0; member < batch; member++)
            for (long long row = 0; row < rows; row++)
                for (long long i = 0; i < lengths.back(); i++)
                    visit(member * distance + (row * stored.back() + i) * stride);
    }

    long long extent() const {
        const long long rows = lengths.size() == 2 ? lengths[0] : 1;
        return (batch - 1) * distance + ((rows - 1) * stored.back() + lengths.back() - 1) * stride +
               1;
    }
};

struct Plan {
    int device = 0;
    bool made = false;
    bool owns_work = true;
    cufftType type = CUFFT_C2C;
    std::vector<int> lengths;
    Layout in, out;
    size_t work_bytes = 0;
    void *work = nullptr;
    cudaStream_t stream = nullptr;
};

std::map<cufftHandle, Plan> &plans() {
    static auto *const all = new std::map<cufftHandle, Plan>;
    return *all;
}

template <typename Call>
cufftResult with_plan(cufftHandle handle, Call call) {
    const Lock lock(state().lock);
    const auto found = plans().find(handle);
    if (found == plans().end()) return CUFFT_INVALID_PLAN;
    if (found->second.device != current_device()) return CUFFT_INVALID_DEVICE;
    return injected_failure() ? CUFFT_INTERNAL_ERROR : call(found->second);
}

// Without embedding lengths, stride and distance are silently ignored.
Layout layout_of(std::vector<long long> lengths, bool halved, const long long *embed,
                 long long stride, long long distance, long long batch) {
    if (halved) lengths.back() = lengths.back() / 2 + 1;
    if (embed != nullptr)
        return {lengths, {embed, embed + lengths.size()}, stride, distance, batch};
    Layout packed = {lengths, lengths, 1, 0, batch};
    packed.distance = packed.count() / batch;
    return packed;
}

template <typename Real>
Real *for_fftw(Real *values) {
    return values;
}

template <typename Real>
auto for_fftw(std::complex<Real> *values) {
    return reinterpret_cast<Real(*)[2]>(values);
}

// In place, each real row must lie where its complex one does.
bool lie_together(const Layout &real, const Layout &complex) {
    return real.stride == 1 && complex.stride == 1 && real.distance == 2 * complex.distance &&
           real.stored.back() == 2 * complex.stored.back();
}

// Packed arrays, one after another. A float transform is computed in float.
template <typename In, typename Out>
void run_fftw(const std::vector<int> &lengths, int batch, std::vector<In> &from,
              std::vector<Out> &to, int direction) {
    const int rank = static_cast<int>(lengths.size());
    const int from_size = static_cast<int>(from.size()) / batch;
    const int to_size = static_cast<int>(to.size()) / batch;
    const auto run = [&](auto make, auto execute, auto destroy, auto... last) {
        auto plan = make(rank, lengths.data(), batch, for_fftw(from.data()), nullptr, 1, from_size,
                         for_fftw(to.data()), nullptr, 1, to_size, last..., FFTW_ESTIMATE);
        execute(plan);
        destroy(plan);
    };
    if constexpr (std::is_same_v<In, float>)
        run(fftwf_plan_many_dft_r2c, fftwf_execute, fftwf_destroy_plan);
    else if constexpr (std::is_same_v<Out, float>)
        run(fftwf_plan_many_dft_c2r, fftwf_execute, fftwf_destroy_plan);
    else if constexpr (std::is_same_v<In, std::complex<float>>)
        run(fftwf_plan_many_dft, fftwf_execute, fftwf_destroy_plan, direction);
    else if constexpr (std::is_same_v<In, double>)
        run(fftw_plan_many_dft_r2c, fftw_execute, fftw_destroy_plan);
    else if constexpr (std::is_same_v<Out, double>)
        run(fftw_plan_many_dft_c2r, fftw_execute, fftw_destroy_plan);
    else
        run(fftw_plan_many_dft, fftw_execute, fftw_destroy_plan, direction);
}

template <typename In, typename Out>
void transform(const Plan &plan, In *in, Out *out, int direction) {
    constexpr bool real_out = std::is_floating_point_v<Out>;
    std::vector<In> from;
    std::vector<Out> to(plan.out.count());
    from.reserve(plan.in.count());
    plan.in.walk([&](long long place) { from.push_back(in[place]); });
    if (plan.in.count() == plan.in.extent())
        require_initialised(in, plan.in.count() * sizeof(In), "cuFFT");
    run_fftw(plan.lengths, static_cast<int>(plan.in.batch), from, to, direction);
    // Only a packed real input is known to be left as it is.
    if (real_out || (std::is_floating_point_v<In> && plan.in.count() != plan.in.extent()))
        spoil(in, plan.in.extent() * sizeof(In));
    if (!plan.owns_work) spoil(plan.work, plan.work_bytes);
    size_t next = 0;
    plan.out.walk([&](long long place) { out[place] = to[next++]; });
    mark_initialised(out, plan.out.extent() * sizeof(Out), true);
    emulator_launch counts{};
    counts.fft_axes = static_cast<int>(plan.lengths.size());
    counts.bytes_read = plan.in.count() * static_cast<int64_t>(sizeof(In));
    counts.bytes_written = plan.out.count() * static_cast<int64_t>(sizeof(Out));
    record_launch("cuFFT", counts);
}

template <typename In, typename Out>
cufftResult execute(cufftHandle handle, cufftType type, void *in, void *out, int direction) {
    return with_plan(handle, [&](const Plan &plan) {
        // Real data too must be aligned like the complex type.
        const uintptr_t alignment = std::max(sizeof(In), sizeof(Out));
        if (!plan.made || plan.type != type) return CUFFT_INVALID_PLAN;
        if ((reinterpret_cast<uintptr_t>(in) | reinterpret_cast<uintptr_t>(out)) % alignment != 0 ||
            !is_on_device(in, plan.in.extent() * sizeof(In)) ||
            !is_on_device(out, plan.out.extent() * sizeof(Out)) ||
            (in == out && sizeof(In) < sizeof(Out) && !lie_together(plan.in, plan.out)) ||
            (in == out && sizeof(In) > sizeof(Out) && !lie_together(plan.out, plan.in)))
            return CUFFT_INVALID_VALUE;
        if (!plan.owns_work && !is_on_device(plan.work, plan.work_bytes)) return CUFFT_NO_WORKSPACE;
        const auto work = [=] {
            transform(plan, static_cast<In *>(in), static_cast<Out *>(out), direction);
        };
        return enqueue(plan.stream, work) == cudaSuccess ? CUFFT_SUCCESS : CUFFT_EXEC_FAILED;
    });
}

} // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)

cufftResult cufftCreate(cufftHandle *handle) {
    const Lock lock(state().lock);
    if (injected_failure()) return CUFFT_ALLOC_FAILED;
    // Zero is a handle like any other.
    for (*handle = 0; plans().count(*handle) > 0;) ++*handle;
    plans()[*handle].device = current_device();
    state().statistics.resources++;
    return CUFFT_SUCCESS;
}

cufftResult cufftDestroy(cufftHandle handle) {
    const Lock lock(state().lock);
    require_runtime("cufftDestroy");
    if (plans().erase(handle) == 0) fault("cufftDestroy of no plan");
    state().statistics.resources--;
    return CUFFT_SUCCESS;
}

cufftResult cufftSetAutoAllocation(cufftHandle handle, int automatic) {
    return with_plan(handle, [&](Plan &plan) {
        plan.owns_work = automatic != 0;
        return plan.made ? CUFFT_INVALID_PLAN : CUFFT_SUCCESS;
    });
}

cufftResult cufftMakePlanMany64(cufftHandle handle, int rank, long long *n, long long *in_embed,
                                long long in_stride, long long in_distance, long long *out_embed,
                                long long out_stride, long long out_distance, cufftType type,
                                long long batch, size_t *work_bytes) {
    return with_plan(handle, [&](Plan &plan) {
        if (plan.made || is_capturing()) return CUFFT_INVALID_PLAN;
        if (rank < 1 || rank > 2 || batch < 1 || n[0] < 2 || n[rank - 1] < 2)
            return CUFFT_INVALID_SIZE;
        plan.made = true;
        plan.type = type;
        plan.lengths.assign(n, n + rank);
        plan.in = layout_of({n, n + rank}, type == CUFFT_Z2D || type == CUFFT_C2R, in_embed,
                            in_stride, in_distance, batch);
        plan.out = layout_of({n, n + rank}, type == CUFFT_D2Z || type == CUFFT_R2C, out_embed,
                             out_stride, out_distance, batch);
        *work_bytes = plan.work_bytes = 8 * n[0] * n[rank - 1] / (rank == 1 ? n[0] : 1);
        state().statistics.allocations++;
        return CUFFT_SUCCESS;
    });
}

cufftResult cufftSetStream(cufftHandle handle, cudaStream_t stream) {
    return with_plan(handle, [&](Plan &plan) {
        plan.stream = stream;
        return CUFFT_SUCCESS;
    });
}

cufftResult cufftSetWorkArea(cufftHandle handle, void *work) {
    return with_plan(handle, [&](Plan &plan) {
        plan.work = work;
        return reinterpret_cast<uintptr_t>(work) % 256 == 0 ? CUFFT_SUCCESS : CUFFT_INVALID_VALUE;
    });
}

cufftResult cufftExecC2C(cufftHandle handle, cufftComplex *in, cufftComplex *out, int direction) {
    return execute<std::complex<float>, std::complex<float>>(handle, CUFFT_C2C, in, out, direction);
}

cufftResult cufftExecZ2Z(cufftHandle handle, cufftDoubleComplex *in, cufftDoubleComplex *out,
                         int direction) {
    return execute<std::complex<double>, std::complex<double>>(handle, CUFFT_Z2Z, in, out,
                                                               direction);
}

cufftResult cufftExecR2C(cufftHandle handle, cufftReal *in, cufftComplex *out) {
    return execute<float, std::complex<float>>(handle, CUFFT_R2C, in, out, CUFFT_FORWARD);
}

cufftResult cufftExecC2R(cufftHandle handle, cufftComplex *in, cufftReal *out) {
    return execute<std::complex<float>, float>(handle, CUFFT_C2R, in, out, CUFFT_INVERSE);
}

cufftResult cufftExecD2Z(cufftHandle handle, cufftDoubleReal *in, cufftDoubleComplex *out) {
    return execute<double, std::complex<double>>(handle, CUFFT_D2Z, in, out, CUFFT_FORWARD);
}

cufftResult cufftExecZ2D(cufftHandle handle, cufftDoubleComplex *in, cufftDoubleReal *out) {
    return execute<std::complex<double>, double>(handle, CUFFT_Z2D, in, out, CUFFT_INVERSE);
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
