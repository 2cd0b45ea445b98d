#pragma once

#include "runtime/context.hpp"

namespace rapel {

extern const rapel_executor_table executor_table;

rapel_status run_pass(const LaunchContext &run, const rapel_pass &pass);
rapel_status run_multigrid(const LaunchContext &run, const rapel_multigrid_job &job);

} // namespace rapel
