#include "separable/separable.h"

int main(int count, char **words) {
    choose_variant(count - 1, words + 1);
    int failures =
        run_general() + run_high_order() + run_free_space() + run_support_table() + run_units();
    /* In float, rounding hides the errors that these measure. */
    if (variant.precision == RAPEL_F64) failures += run_convergence() + run_pathan();
    return failures > 0;
}
