#include "grid/line.h"

#include "base/angle.h"

#include <math.h>

/* theta_k = pi * this / half_steps */
static int64_t wave_number(const rapel_line *line, int64_t k) {
    if (rapel_line_is_periodic(line)) return 4 * ((k + 1) / 2);
    return 2 * k + rapel_line_dirichlet_ends(line);
}

double rapel_line_angle(const rapel_line *line, int64_t k) {
    return RAPEL_PI * (double)wave_number(line, k) / (double)rapel_line_half_steps(line);
}

double rapel_line_eigenvalue(const rapel_line *line, int64_t k) {
    const double sine = rapel_sin_pi(wave_number(line, k), 2 * rapel_line_half_steps(line));
    return 4 * sine * sine;
}

double rapel_line_mode(const rapel_line *line, int64_t k, int64_t j) {
    const int64_t half_steps = rapel_line_half_steps(line);
    const int64_t wave = wave_number(line, k);
    const bool periodic = rapel_line_is_periodic(line);
    const int64_t position = 2 * j + (periodic ? 0 : rapel_end_half_steps(line->end[0]));
    const bool sine = periodic ? k > 0 && k % 2 == 0 : rapel_end_is_dirichlet(line->end[0]);
    const bool unit_amplitude = wave == 0 || wave == half_steps;
    const double scale = sqrt((unit_amplitude ? 2.0 : 4.0) / (double)half_steps);
    return scale * (sine ? rapel_sin_pi : rapel_cos_pi)(wave * position, 2 * half_steps);
}

int64_t rapel_line_nearest_mode(const rapel_line *line, double value) {
    int64_t below = 0;
    int64_t above = line->n - 1;
    while (above - below > 1) {
        const int64_t middle = below + (above - below) / 2;
        if (rapel_line_eigenvalue(line, middle) < value)
            below = middle;
        else
            above = middle;
    }
    const double midpoint =
        (rapel_line_eigenvalue(line, below) + rapel_line_eigenvalue(line, above)) / 2;
    return value < midpoint ? below : above;
}

int64_t rapel_smooth_length(int64_t n) {
    int64_t best = INT64_MAX;
    for (int64_t fives = 2; fives < 5 * n || fives == 2; fives *= 5)
        for (int64_t threes = fives; threes < 3 * n || threes == 2; threes *= 3) {
            int64_t length = threes;
            while (length < n) length *= 2;
            best = rapel_min(best, length);
        }
    return best;
}
