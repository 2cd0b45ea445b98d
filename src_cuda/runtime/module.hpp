#pragma once

#include "runtime/device.hpp"

namespace rapel {

extern const rapel_backend_table backend_table;
extern const rapel_device_tools device_tools;

} // namespace rapel
