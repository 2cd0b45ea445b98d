// The C layers that the module shares with the library.
#pragma once

#include <cmath>

extern "C" {
#include "common/stages/cuda_module.h"
#include "common/base/angle.h"
#include "common/grid/packing.h"
#include "common/tridiagonal/pivots.h"
#include "grid/plateau.h"
}
