#include "peers/ducc_transforms.hpp"

#include <ducc0/fft/fft.h>
#include <ducc0/fft/fftnd_impl.h>

void ducc_transform(Basis basis, bool forward, const std::vector<size_t> &shape,
                    const std::vector<ptrdiff_t> &strides, const double *from, double *to) {
    const ducc0::cfmav<double> in(from, shape, strides);
    const ducc0::vfmav<double> out(to, shape, strides);
    const std::vector<size_t> axes =
        shape.size() == 2 ? std::vector<size_t>{1} : std::vector<size_t>{2, 1};
    switch (basis) {
    case Basis::cosines_2: return ducc0::dct(in, out, axes, forward ? 2 : 3, 1.0, false);
    case Basis::cosines_4: return ducc0::dct(in, out, axes, 4, 1.0, false);
    case Basis::sines_1: return ducc0::dst(in, out, axes, 1, 1.0, false);
    case Basis::periodic: return ducc0::r2r_fftpack(in, out, axes, forward, forward, 1.0);
    }
}
