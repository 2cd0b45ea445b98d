// ducc0's transforms, apart from their callers so that its templates are compiled only once.
#pragma once

#include <cstddef>
#include <vector>

enum class Basis { cosines_2, cosines_4, sines_1, periodic };

// Along all axes but the first. Strides are in elements, and the slowest axis is first.
void ducc_transform(Basis basis, bool forward, const std::vector<size_t> &shape,
                    const std::vector<ptrdiff_t> &strides, const double *from, double *to);
