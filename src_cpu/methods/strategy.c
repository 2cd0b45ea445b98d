#include "methods/methods.h"

rapel_strategy rapel_choose_strategy(const rapel_grid *grid) {
    rapel_axis_order order = rapel_grid_memory_order(grid);
    int swept = 2;
    while (swept > 0 && grid->axis[order.axis[swept]].line.n <= 1) swept--;
    const int axis = order.axis[swept];
    order.axis[swept] = order.axis[2];
    order.axis[2] = axis;
    return (rapel_strategy){RAPEL_FOURIER, order};
}
