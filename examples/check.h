#pragma once

#include <rapel.h>
#include <stdio.h>
#include <stdlib.h>

static inline void check(rapel_status status) {
    if (status == RAPEL_OK) return;
    (void)fprintf(stderr, "%s\n", rapel_last_error());
    exit(1); // NOLINT(concurrency-mt-unsafe)
}
