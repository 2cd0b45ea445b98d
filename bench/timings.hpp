// Registers timings on the CPU.
#pragma once

#include "problem.hpp"

rapel_options one_thread();

void time_copy(const Shape &shape, const std::string &name, int threads);
void time_solve(const Shape &shape, const std::string &name, const rapel_options &options);
void time_planning(const Shape &shape, const std::string &name, const rapel_options &options);
