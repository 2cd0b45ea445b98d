// Registers timings. Their names read <table>/<sides>/<size>/<solver>.
#pragma once

#include "problem.hpp"

void begin_table(const char *name);
void time_copy(const Shape &shape);
void time_baseline(const Shape &shape);
void time_solve(const Shape &shape, const std::string &name, const rapel_options &options);
void time_planning(const Shape &shape, const std::string &name, const rapel_options &options);

// Whether any solver failed or gave a wrong answer.
bool any_failure();
