#include "reduction/reduction.h"

int main(int count, char **words) {
    choose_variant(count - 1, words + 1);
    return run_levels() + run_block_systems() > 0;
}
