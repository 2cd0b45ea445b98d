// Complex numbers: exact ones for planning, and rounded ones that the device loads in one piece.
#pragma once

#include "runtime/common.hpp"

#include <complex>

namespace rapel {

using Number = std::complex<double>;

// exp(-i pi numerator / denominator)
inline Number phase(int64_t numerator, int64_t denominator) {
    return {rapel_cos_pi(numerator, denominator), -rapel_sin_pi(numerator, denominator)};
}

template <typename Real>
struct alignas(2 * sizeof(Real)) Complex {
    Real re, im;
};

template <typename Real>
Complex<Real> rounded(Number number) {
    return {static_cast<Real>(number.real()), static_cast<Real>(number.imag())};
}

} // namespace rapel
