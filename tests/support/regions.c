#include "support/regions.h"

void position_of(const rapel_problem *problem, int64_t point, double position[3]) {
    for (int axis = 0; axis < 3; point /= axis_points(problem, axis++))
        position[axis] = ((double)(point % axis_points(problem, axis)) + 0.5) /
                         (double)axis_points(problem, axis);
}

static bool is_inside(mask_shape shape, const double x[3], uint64_t *seed) {
    const double radius = hypot(x[0] - 0.5, hypot(x[1] - 0.5, x[2] - 0.5));
    switch (shape) {
    case NOTCH: return x[0] < 0.6 || x[1] < 0.45 || x[2] < 0.3;
    case BLOBS: return sin(9 * x[0] + 1) * sin(7 * x[1] + 1) * cos(4 * x[2] - 2) < 0.4;
    case SPECKLE: return random_below(seed, 100) < 62;
    default: return radius < 0.2 || radius > 0.38;
    }
}

void give_mask(fields *input, mask_shape shape, rapel_mask_kind kind) {
    const int64_t points = problem_points(&input->problem);
    uint64_t seed = (uint64_t)points;
    if (shape == NO_MASK) return;
    uint8_t *mask = new_array(points, 1);
    for (int64_t point = 0; point < points; point++) {
        double x[3];
        position_of(&input->problem, point, x);
        mask[point] = is_inside(shape, x, &seed) ? 1 + point % 255 : 0;
        /* Nothing may read these. */
        for (int64_t member = 0; member < input->batch && !mask[point] && kind == RAPEL_SOLID;
             member++)
            input->f[member * points + point] = NAN;
    }
    input->problem.mask = mask;
    input->problem.mask_kind = kind;
}

void give_fields(fields *input, coefficient_shape shape) {
    const int64_t points = problem_points(&input->problem);
    free(input->k);
    free(input->c);
    input->k = shape == CONSTANT || shape == C_IN_ONE_HALF ? NULL : new_doubles(points);
    input->c = shape >= SMOOTH_K_AND_C ? new_doubles(points) : NULL;
    for (int64_t point = 0; point < points; point++) {
        const bool masked = input->problem.mask && !input->problem.mask[point];
        double x[3];
        position_of(&input->problem, point, x);
        const double wave = sin(2 * PI * x[0] + 1) * cos(2 * PI * x[1]) + sin(2 * PI * x[2]) / 2;
        const double k = shape == JUMPING_K ? (wave > 0.3 ? 30 : 1) : exp(wave);
        const double c = shape == C_IN_ONE_HALF ? fmin(0, 20 * x[0] - 10) : -3 - 2 * wave;
        if (input->k) input->k[point] = masked ? NAN : (float)k;
        if (input->c) input->c[point] = masked ? NAN : (float)c;
    }
}

void give_level_set(fields *input, rapel_mask_kind kind, double shift) {
    double *level_set = new_doubles(problem_points(&input->problem));
    for (int64_t point = 0; point < problem_points(&input->problem); point++) {
        double x[3];
        position_of(&input->problem, point, x);
        level_set[point] = 0.27 - hypot(x[0] - 0.48 - shift, hypot(x[1] - 0.53, x[2] - 0.5));
    }
    free((void *)input->problem.level_set);
    input->problem.level_set = level_set;
    input->problem.mask_kind = kind;
}

void give_faces(fields *input, double spread, int closed_percent) {
    uint64_t seed = (uint64_t)closed_percent;
    for (int axis = 0; axis < input->problem.dims; axis++) {
        const int64_t count = face_count(&input->problem, axis);
        free(input->k_faces[axis]);
        input->k_faces[axis] = new_doubles(count);
        for (int64_t face = 0; face < count; face++) {
            const double k = (float)(1 + spread * fabs(random_value(&seed)));
            input->k_faces[axis][face] = random_below(&seed, 100) < closed_percent ? 0 : k;
        }
    }
}

rapel_plan_info info_of(const trial *run) {
    rapel_plan_info info;
    require_ok(rapel_plan_get_info(run->plan, &info));
    return info;
}
