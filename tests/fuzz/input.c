#include "fuzz/input.h"

static int byte(reader *from) {
    if (from->left == 0) return 0;
    from->left--;
    return *from->bytes++;
}

static bool rarely(reader *from) {
    return byte(from) >= 208;
}

/* Below `count`, but for one byte each side of the range. */
static int choice(reader *from, int count) {
    const int value = byte(from);
    return value == 255 ? count : value == 254 ? -1 : value % count;
}

static int rare_choice(reader *from, int count) {
    return rarely(from) ? choice(from, count) : 0;
}

/* Within a factor of four of `usual`, and exact in float; or one that asks for trouble. */
static double number(reader *from, double usual) {
    static const double hostile[] = {0, -1, NAN, INFINITY, 1e300, 1e-300, 1e25, 1e-25};
    const int value = byte(from);
    if (value >= 256 - COUNT(hostile)) return hostile[255 - value];
    return (float)(usual * exp2(((value + 124) % 248 - 124) / 62.0));
}

/* Values around `middle`, one of which may be hostile. */
static double *numbers(reader *from, int64_t count, double middle, double spread) {
    double *values = new_doubles(count);
    uint64_t seed = (uint64_t)byte(from);
    for (int64_t i = 0; i < count; i++) values[i] = (float)(middle + spread * random_value(&seed));
    if (!rarely(from)) return values;
    const double odd_one = (float)number(from, middle);
    values[byte(from) % count] = odd_one;
    return values;
}

static void read_axis(reader *from, int64_t room, rapel_axis *axis, double *arrays[AXIS_ARRAYS]) {
    /* One read a statement, so that all compilers make the same of the bytes. */
    const int size = byte(from);
    const int64_t n = 1 + size * (rarely(from) ? 7 : 1) % room;
    const int kind = byte(from) % AXIS_KINDS;
    *axis = axis_of(kind, n, number(from, 1));
    if (rarely(from)) axis->hi = PI * (1 + byte(from) % 2);
    if (rarely(from)) axis->lo = number(from, 0.25);
    if (rarely(from)) axis->centering = (rapel_centering)choice(from, 2);
    for (int side = 0; side < 2; side++) {
        if (rarely(from)) axis->boundary[side] = (rapel_boundary)choice(from, RAPEL_FREE + 1);
        axis->robin[side].alpha = number(from, 1);
        axis->robin[side].beta = number(from, 1);
    }
    if (rarely(from)) {
        axis->coordinates = arrays[0] = numbers(from, axis->n + 1, 1, 0.5);
        for (int64_t i = 1; i <= axis->n; i++) arrays[0][i] += arrays[0][i - 1];
        for (int64_t i = 0; i <= axis->n; i++) arrays[0][i] /= (double)axis->n;
    }
    if (!rarely(from)) return;
    const int given = byte(from);
    if (given & 1) axis->a = arrays[1] = numbers(from, axis->n, 1, 0.5);
    if (given & 2) axis->b = arrays[2] = numbers(from, axis->n, 0, 1);
    if (given & 4) axis->c = arrays[3] = numbers(from, axis->n, -2, 1);
    if (given & 8) axis->k = arrays[4] = numbers(from, axis->n + 1, 1, 0.5);
}

static void read_region(reader *from, fields *input) {
    const int64_t points = problem_points(&input->problem);
    if (rarely(from)) {
        uint8_t *mask = new_array(points, 1);
        uint64_t seed = (uint64_t)byte(from);
        const int density = byte(from);
        for (int64_t i = 0; i < points; i++) mask[i] = random_below(&seed, 255) >= density;
        input->problem.mask = mask;
        input->problem.mask_kind = (rapel_mask_kind)choice(from, 2);
    }
    if (rarely(from)) input->k = numbers(from, points, 1, 0.75);
    if (rarely(from)) input->c = numbers(from, points, -2, 2);
}

/* The axes and the batch in any order, with gaps and either sign; or strides that may collide. */
static rapel_layout read_layout(reader *from, const fields *input) {
    ptrdiff_t stride[4] = {0};
    const int first = byte(from);
    ptrdiff_t step = 1;
    for (int place = 0; place < 4 && first > 0; place++) {
        const int axis = (first + place * (first & 4 ? 3 : 1)) % 4;
        const int how = byte(from);
        step += how % 4 == 3 ? how / 4 % 4 : 0;
        stride[axis] = how >= 250 ? how - 252 : how >= 200 ? -step : step;
        step *= axis == 3 ? input->batch : axis_points(&input->problem, axis);
    }
    return (rapel_layout){{stride[0], stride[1], stride[2]}, stride[3]};
}

static rapel_options read_options(reader *from) {
    rapel_options options = {.backend = RAPEL_CPU};
    options.precision = (rapel_precision)choice(from, 2);
    options.method = (rapel_method)(byte(from) % 2 ? choice(from, RAPEL_HOSKINS + 1) : 0);
    options.isa = (rapel_isa)choice(from, RAPEL_ISA_AVX512 + 1);
    options.threads = rare_choice(from, 4);
    options.batch = rare_choice(from, 20);
    options.levels = rare_choice(from, 7);
    options.max_iterations = rare_choice(from, 5);
    options.approach = (rapel_approach)rare_choice(from, RAPEL_CONJUGATE_GRADIENTS + 1);
    options.check_finite = rare_choice(from, 2);
    return options;
}

request read_request(reader *from) {
    request wanted = {.options = read_options(from)};
    rapel_problem problem = {.dims = 1 + byte(from) % 3};
    const int64_t batch = wanted.options.batch > 0 ? wanted.options.batch : 1;
    /* Only a large plane is solved by fused FACR(2). */
    const bool large = problem.dims == 2 && byte(from) >= 240;
    for (int64_t axis = 0, room = (large ? MOST_POINTS_IN_PLANE : MOST_POINTS) / batch;
         axis < problem.dims; axis++) {
        read_axis(from, room, &problem.axis[axis], wanted.axis_arrays[axis]);
        room = 1 + room / (problem.axis[axis].n + 1);
    }
    const int sign = byte(from) % 4;
    problem.lambda = sign < 2 ? 0 : (sign == 2 ? -1 : 1) * number(from, 10);
    problem.geometry = (rapel_geometry)rare_choice(from, RAPEL_SPHERE + 1);
    problem.order = 2 * rare_choice(from, 6);
    problem.stencil = (rapel_stencil_kind)rare_choice(from, RAPEL_SPECTRAL + 1);
    problem.wall_points = rare_choice(from, 14);
    problem.f_is_corrected = rare_choice(from, 2);
    wanted.input = random_fields(&problem, batch, byte(from) % 2, 1);
    if (!large) read_region(from, &wanted.input);
    wanted.in_place = byte(from) % 2;
    wanted.options.f_layout = read_layout(from, &wanted.input);
    wanted.options.u_layout =
        wanted.in_place ? wanted.options.f_layout : read_layout(from, &wanted.input);
    return wanted;
}

void free_request(request *wanted) {
    free_fields(&wanted->input);
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < AXIS_ARRAYS; i++) free(wanted->axis_arrays[axis][i]);
}
