// Registers timings on the CPU.
#pragma once

#include "problem.hpp"

void time_copy(const Shape &shape);
void time_baseline(const Shape &shape);
void time_solve(const Shape &shape, const std::string &name, const rapel_options &options);
void time_planning(const Shape &shape, const std::string &name, const rapel_options &options);
