#pragma once

#include "errors.hpp"

namespace rapel {

extern const rapel_backend_table backend_table;

// `wanted` is as in the options: zero for the current device, or its number plus one.
rapel_status choose_device(int wanted, int *device);

} // namespace rapel
