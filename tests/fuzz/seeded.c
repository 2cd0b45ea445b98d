/* fuzz [first seed] [count] */
#include "fuzz/input.h"

#include <stdio.h>

int main(int count, char **words) {
    const uint64_t first = count > 1 ? strtoull(words[1], NULL, 10) : 0;
    const uint64_t cases = count > 2 ? strtoull(words[2], NULL, 10) : 2000;
    for (uint64_t number = first; number < first + cases; number++) {
        uint8_t bytes[160];
        uint64_t seed = number;
        for (int i = 0; i < COUNT(bytes); i++) bytes[i] = (uint8_t)random_bits(&seed);
        LLVMFuzzerTestOneInput(bytes, sizeof bytes);
    }
    printf("%lld of %lld requests were solved\n", (long long)answers_checked, (long long)cases);
    /* The share is about a tenth; a library that refused everything must not pass. */
    return cases >= 1000 && (uint64_t)answers_checked < cases / 12;
}
