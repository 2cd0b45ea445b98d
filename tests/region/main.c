#include "region/region.h"

int main(int count, char **words) {
    choose_variant(count - 1, words + 1);
    return run_against_matrix() + run_shapes() + run_iteration() + run_planning() + run_poles() +
               run_hard_cases() >
           0;
}
