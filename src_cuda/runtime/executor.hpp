#pragma once

#include "context.hpp"

namespace rapel {

extern const rapel_store_table store_table;

rapel_status run_pass(const Run &run, const rapel_pass &pass);

} // namespace rapel
