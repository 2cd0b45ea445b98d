#include "suite/suite.h"

int main(int count, char **words) {
    choose_variant(count - 1, words + 1);
    return run_small_grids() + run_large_grids() + run_fused_paths() + run_cpu_transforms() +
               run_known_answers() + run_plan_use() >
           0;
}
