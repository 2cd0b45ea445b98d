// The headers of src_cpu/common that the module uses.
#pragma once

#include <cmath>

extern "C" {
#include "base/angle.h"
#include "grid/bias.h"
#include "grid/packing.h"
#include "stages/cuda_module.h"
#include "tridiagonal/pivoting.h"
#include "tridiagonal/pivots.h"
}
