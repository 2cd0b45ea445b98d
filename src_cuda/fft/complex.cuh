// Complex arithmetic on the device.
#pragma once

#include "fft/complex.hpp"
#include "runtime/launch.cuh"

namespace rapel {

template <typename Real>
RAPEL_DEVICE_CODE Complex<Real> operator+(Complex<Real> a, Complex<Real> b) {
    return {a.re + b.re, a.im + b.im};
}

template <typename Real>
RAPEL_DEVICE_CODE Complex<Real> operator-(Complex<Real> a, Complex<Real> b) {
    return {a.re - b.re, a.im - b.im};
}

template <typename Real>
RAPEL_DEVICE_CODE Complex<Real> operator*(Complex<Real> a, Complex<Real> b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

// sum + a b, as four fused operations.
template <typename Real>
RAPEL_DEVICE_CODE Complex<Real> add_product(Complex<Real> sum, Complex<Real> a, Complex<Real> b) {
    return {sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

template <typename Real>
RAPEL_DEVICE_CODE Complex<Real> conjugate(Complex<Real> a) {
    return {a.re, -a.im};
}

template <typename Real>
RAPEL_DEVICE_CODE Complex<Real> times_minus_i(Complex<Real> a) {
    return {a.im, -a.re};
}

} // namespace rapel
