#include "pressure/pressure.h"

int main(int count, char **words) {
    choose_variant(count - 1, words + 1);
    return run_projections() + run_multigrid() + run_walls() > 0;
}
