/* A bubble of air rises through water, 1000 times denser, and meets a round bar. Each step moves
 * the fluid, adds gravity, and projects the velocity with k = 1 / density on the faces. The bar is
 * a solid level set. The picture shows the bubble and the bar, and the vertical velocity. */
#include "check.h"
#include "picture.h"

#include <math.h>
#include <string.h>
#include <time.h>

enum { N = 192, STEPS = 120 };
static const double h = 1.0 / N;
static const double dt = 0.01;
static const double gravity = 1;
static const double air = 0.001; /* its density, where water's is 1 */

/* A staggered grid: u on the left faces of the cells, v on their lower faces. `depth` is the
 * distance into the bubble, and negative in the water. All have the same padded rows. */
typedef double field[N + 1][N + 1];
static field u, v, depth;
static double k_x[N][N + 1], k_y[N + 1][N];
static double bar[N][N], phi[N][N];

/* Bilinear, at a position counted in the field's own points. */
static double sample(field values, double x, double y) {
    x = fmin(fmax(x, 0), N - 1);
    y = fmin(fmax(y, 0), N - 1);
    const int i = (int)x;
    const int j = (int)y;
    const double low = values[j][i] + (x - i) * (values[j][i + 1] - values[j][i]);
    const double high = values[j + 1][i] + (x - i) * (values[j + 1][i + 1] - values[j + 1][i]);
    return low + (y - j) * (high - low);
}

/* The value that the flow brings to point (i, j) of a field that lies (dx, dy) into its cells. */
static double upstream(field values, int i, int j, double dx, double dy) {
    return sample(values, i - dt / h * sample(u, i + dx, j + dy - 0.5),
                  j - dt / h * sample(v, i + dx - 0.5, j + dy));
}

/* The walls' faces, and those inside the bar, keep the velocity of their solids: zero. */
static void move_and_fall(field open_x, field open_y) {
    static field next[3];
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            if (open_x[j][i] != 0) next[0][j][i] = upstream(u, i, j, 0, 0.5);
            if (open_y[j][i] != 0) next[1][j][i] = upstream(v, i, j, 0.5, 0) - dt * gravity;
            next[2][j][i] = upstream(depth, i, j, 0.5, 0.5);
        }
    memcpy(u, next[0], sizeof u);
    memcpy(v, next[1], sizeof v);
    memcpy(depth, next[2], sizeof depth);
}

static double share_of_air(double distance) {
    return (1 + tanh(2 * distance / h)) / 2;
}

static double k_between(double one, double other) {
    return 1 / (1 + (air - 1) * share_of_air((one + other) / 2));
}

static void find_coefficients(void) {
    for (int line = 0; line < N; line++)
        for (int face = 0; face <= N; face++) {
            const int below = face > 0 ? face - 1 : 0;
            const int above = face < N ? face : N - 1;
            k_x[line][face] = k_between(depth[line][below], depth[line][above]);
            k_y[face][line] = k_between(depth[below][line], depth[above][line]);
        }
}

static rapel_vector_field vector_of(field x, field y) {
    const rapel_layout padded = {.stride = {1, N + 1}};
    return (rapel_vector_field){.component = {x, y}, .layout = {padded, padded}};
}

static rapel_plan *plan_flow(void) {
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            const double x = (i + 0.5) * h;
            const double y = (j + 0.5) * h;
            depth[j][i] = 0.15 - hypot(x - 0.5, y - 0.25);
            bar[j][i] = 0.08 - hypot(x - 0.5, y - 0.6);
        }
    find_coefficients();
    const rapel_axis walls = {.n = N, .hi = 1, .boundary = {RAPEL_NEUMANN, RAPEL_NEUMANN}};
    const rapel_problem problem = {.dims = 2,
                                   .axis = {walls, walls},
                                   .k_faces = {k_x, k_y},
                                   .level_set = &bar[0][0],
                                   .mask_kind = RAPEL_SOLID};
    rapel_plan *plan = NULL;
    check(rapel_plan_create(&plan, &problem, &(rapel_options){.tolerance = 1e-8}));
    return plan;
}

/* The gradient of x + y is zero on the faces that the plan has closed, and only there. */
static void find_open_faces(rapel_plan *plan, field open_x, field open_y) {
    static double slope[N][N];
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) slope[j][i] = i + j;
    const rapel_vector_field gradient = vector_of(open_x, open_y);
    check(rapel_gradient(plan, slope, &gradient, RAPEL_ON_FACES, NULL));
}

static double largest_divergence(rapel_plan *plan, const rapel_vector_field *velocity) {
    static double divergence[N][N];
    check(rapel_divergence(plan, velocity, divergence, NULL));
    double largest = 0;
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) largest = fmax(largest, fabs(divergence[j][i]));
    return largest;
}

static double height_of_bubble(void) {
    double moment = 0;
    double area = 0;
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) {
            area += share_of_air(depth[j][i]);
            moment += share_of_air(depth[j][i]) * (j + 0.5) * h;
        }
    return moment / area;
}

static bool draw(const char *path) {
    static double phases[N][N];
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++) phases[j][i] = bar[j][i] > 0 ? -1 : share_of_air(depth[j][i]);
    const panel panels[] = {{&phases[0][0], N}, {&v[0][0], N + 1}};
    return write_picture(path, panels, 2, N);
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int count, char **words) {
    static field open_x;
    static field open_y;
    const char *path = count > 1 ? words[1] : "projection.png";
    const rapel_vector_field velocity = vector_of(u, v);
    rapel_plan *plan = plan_flow();
    find_open_faces(plan, open_x, open_y);

    double projecting = 0;
    double before = 0;
    int all_iterations = 0;
    for (int step = 1; step <= STEPS; step++) {
        move_and_fall(open_x, open_y);
        find_coefficients();
        if (step == STEPS) before = largest_divergence(plan, &velocity);
        int iterations = 0;
        const double start = seconds();
        check(rapel_plan_set_face_coefficients(plan, (const void *[3]){k_x, k_y}, NULL, NULL));
        check(rapel_project(plan, &velocity, &velocity, phi,
                            &(rapel_solve_args){.guess = phi, .iterations = &iterations}));
        projecting += seconds() - start;
        all_iterations += iterations;
    }

    const double after = largest_divergence(plan, &velocity);
    rapel_plan_info info;
    check(rapel_plan_get_info(plan, &info));
    rapel_plan_destroy(plan);
    printf("A bubble at density ratio 1000 meets a bar: %d x %d cells, %d steps\n", N, N, STEPS);
    printf("  back end         %s (%s, %d threads)\n", rapel_backend_name(info.backend),
           rapel_isa_name(info.isa), info.threads);
    printf("  preconditioner   %s\n", rapel_preconditioner_name(info.preconditioner));
    printf("  iterations       %.1f a step\n", (double)all_iterations / STEPS);
    printf("  divergence left  %.1e, from %.1e\n", after, before);
    printf("  bubble's height  %.2f, from 0.25\n", height_of_bubble());
    printf("  time per step    %.2f ms, for new coefficients and the projection\n",
           1e3 * projecting / STEPS);
    const bool is_drawn = draw(path);
    printf("  picture          %s%s\n", path, is_drawn ? "" : " could not be written");
    return is_drawn && after < 1e-6 * before && height_of_bubble() > 0.4 ? 0 : 1;
}
