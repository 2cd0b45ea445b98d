/* For the tests, which must know that they ran the path that they are about, and for the program
 * that fits the cost model. Not installed. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

typedef enum { RAPEL_BY_COST, RAPEL_BY_TRANSFORMS, RAPEL_BY_PRODUCTS } rapel_modes_by;

/* Overrules the cost model. Zeros leave it free. */
typedef struct {
    int sweep_axis;                  /* its number plus one */
    bool fused_facr2, unfused_facr2; /* each insists on its kind of plan */
    rapel_modes_by modes;            /* on the CPU */
} rapel_steering;

/* Compiles a separable plan anew, or refuses if its method cannot be laid out that way. */
RAPEL_INTERNAL rapel_status rapel_plan_steer(rapel_plan *plan, rapel_steering steering);

/* The name of the kernels that run the plan's decomposition, or "". */
RAPEL_INTERNAL const char *rapel_plan_path(const rapel_plan *plan);

/* The modelled cost of a separable plan, with these values for the CPU's rapel_cpu_costs. */
RAPEL_INTERNAL double rapel_plan_cost(const rapel_plan *plan, const double *costs);
