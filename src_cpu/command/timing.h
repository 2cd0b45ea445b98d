/* Times the solves of one job, and a plain copy beside them. */
#pragma once

#include "command/job.h"

typedef struct {
    double seconds; /* the median of the samples, for one call */
    double spread;  /* half the distance between their quartiles, over that */
    int64_t calls;
} timing;

/* On a device, there is a timing for each of job.h's modes. */
typedef struct {
    int modes;
    timing solve[SOLVE_MODES], copy;
    double error, allowed; /* the largest of any mode */
} measurement;

/* Spends about `seconds` on each timing. With zero it only solves once in each mode, and checks. */
rapel_status measure(job *work, double seconds, measurement *found);
