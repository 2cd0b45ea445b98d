// The C layers that the module shares with the library.
#pragma once

#include <cmath>

extern "C" {
#include "backend/cuda_module.h"
#include "base/angle.h"
#include "grid/packing.h"
#include "grid/pivots.h"
#include "grid/plateau.h"
}
