// Names timings <table>/<sides>/<size>/<solver>, runs them, and remembers whether any failed.
#pragma once

#include "problem.hpp"

#include <benchmark/benchmark.h>

#include <functional>

benchmark::internal::Benchmark *add_timing(const Shape &shape, const std::string &solver,
                                           const std::function<void(benchmark::State &)> &run);

// The same with <sides>/<size> given.
benchmark::internal::Benchmark *add_timing(const std::string &column, const std::string &solver,
                                           const std::function<void(benchmark::State &)> &run);

// Each group runs several times over, so that a busy spell of the machine spoils no one solver.
void in_rounds(const char *name, const std::function<void()> &group, int rounds = 3);

void fail(benchmark::State &state, const char *why);

// Returns the program's exit status.
int run_timings(int count, char **words);
