/* Structs as a program of another release sees them: shorter ones are extended with zeros, and
 * longer ones are taken if what this release does not know is zero. */
#pragma once

#include "base/error.h"

/* `from` may be NULL. */
RAPEL_INTERNAL rapel_status rapel_read_struct(void *to, size_t size, const void *from,
                                              size_t caller_size, const char *name);
RAPEL_INTERNAL rapel_status rapel_read_problem(rapel_problem *to, const rapel_problem *from,
                                               size_t problem_size, size_t axis_size);
RAPEL_INTERNAL void rapel_write_struct(void *to, size_t caller_size, const void *from, size_t size);
