#include "command/cases.h"

#include <stdio.h>

static const char *const kinds_of_axis[] = {"DD", "DN", "ND", "NN", "PP", "RN",
                                            "dd", "dn", "nd", "nn", "pp", "dr"};
enum { KINDS = COUNT(kinds_of_axis) };

static void add(case_list *list, check_case one) {
    if (list->count < MOST_CASES) list->cases[list->count++] = one;
}

static void add_all(case_list *list, const check_case *cases, int count) {
    for (int i = 0; i < count; i++) add(list, cases[i]);
}

/* A Robin side is on axis 0 alone, since cyclic reduction takes only one such axis. */
static void add_boundaries(case_list *list, rapel_method method) {
    static const int others[] = {3, 4, 9, 0, 6, 1, 10, 8};
    for (int kind = 0; kind < KINDS; kind++) {
        const char *second = kinds_of_axis[others[(kind + method) % COUNT(others)]];
        check_case flat = {BOUNDARIES, .n = {33 - kind % 2, 37}, .features = WITH_DATA,
                           .options.method = method};
        check_case solid = {BOUNDARIES, .n = {12, 10, 9}, .features = WITH_DATA,
                            .options.method = method};
        (void)snprintf(flat.sides, sizeof flat.sides, "%s %s", kinds_of_axis[kind], second);
        (void)snprintf(solid.sides, sizeof solid.sides, "%s %s %s", kinds_of_axis[kind],
                       kind % 6 == 5 ? "NN" : kinds_of_axis[kind], second);
        if (kind % 6 == 5) flat.features = solid.features = WITH_DATA | NEEDS_LAPACK;
        add(list, flat);
        add(list, solid);
    }
}

/* Large enough for many threads or blocks to work at once. */
static void add_large(case_list *list, rapel_method method, int64_t side) {
    const rapel_options options = {.method = method};
    add(list, (check_case){METHODS, "NN NN", {side, side}, .options = options});
    add(list, (check_case){METHODS, "dd DN", {side + 1, side - 24}, -0.01, WITH_DATA, options});
    add(list,
        (check_case){METHODS, "PP PP NN", {side / 8, side / 8, side / 8}, .options = options});
}

#define FOURIER .method = RAPEL_FOURIER
#define BUNEMAN .method = RAPEL_BUNEMAN
#define ON_CHIP .method = RAPEL_FOURIER, .transform_engine = RAPEL_ON_CHIP
#define CUSPARSE .tridiagonal_solver = RAPEL_CUSPARSE
#define DIRECTLY .approach = RAPEL_CAPACITANCE
#define ITERATING .preconditioner = RAPEL_FAST_SOLVER
#define MULTIGRID .preconditioner = RAPEL_MULTIGRID

static const check_case on_any_backend[] = {
    {METHODS, "DN", {1000}},
    {METHODS, "PP", {777}},
    {METHODS, "DD NN", {40, 31}, 0.77, .options = {FOURIER}},
    {METHODS, "NN PP", {32, 300}, 0.77},
    {METHODS, "DD NN", {101, 67}, .options = {.method = RAPEL_FACR, .levels = 1}},
    {METHODS, "NN NN", {70, 90}, .options = {.method = RAPEL_FACR, .levels = 3}},
    {METHODS, "NN DD", {4200, 7}, .options = {BUNEMAN}},
    {METHODS, "DD NN", {24, 20}, 0, WITH_AXIS_K | NEEDS_LAPACK, {.method = RAPEL_FACR}},
    {METHODS, "DD NN", {24, 20}, 0, WITH_AXIS_K | WITH_DATA},
    {LAYOUTS, "NN NN", {32, 32}, .options = {.batch = 50}},
    {LAYOUTS, "dd PP NN", {9, 8, 7}, 0, WITH_DATA | WITH_GHOSTS, {.batch = 20}},
    {LAYOUTS, "NN NN", {128, 100}, 0, WITH_DATA | WITH_GHOSTS | IN_PLACE, {.batch = 3}},
    {LAYOUTS, "PP DN", {50, 41}, 0, WITH_GHOSTS, {FOURIER, .batch = 3}},
    {LAYOUTS, "NN nn", {50, 41}, 0, WITH_GHOSTS | IN_PLACE, {BUNEMAN, .batch = 3}},
    {LAYOUTS, "NN NN", {128, 70}, 0, WITH_GHOSTS | IN_PLACE, {.method = RAPEL_FACR, .batch = 2}},
    {SCHEMES, .formula = COMPACT_POLYNOMIAL},
    {SCHEMES, .formula = SPECTRAL_WAVE},
    {SCHEMES, .formula = FREE_GAUSSIAN},
    {SCHEMES, .formula = DISC},
    {SCHEMES, .formula = SECTOR},
    {SCHEMES, .features = NEEDS_LAPACK, .formula = BALL},
    {REGIONS, "dd NN", {33, 30}, 0, WITH_DATA | WITH_FIXED_MASK | NEEDS_LAPACK, {DIRECTLY}},
    {REGIONS, "NN NN", {32, 30}, 0, WITH_SOLID_MASK | NEEDS_LAPACK, {DIRECTLY, .batch = 2}},
    {REGIONS, "NN PP NN", {12, 12, 10}, 0, WITH_SOLID_MASK, {ITERATING}},
    {REGIONS, "DD NN", {24, 20}, 0, WITH_DATA | WITH_K | WITH_C | WITH_GHOSTS},
    {REGIONS, "DN PP", {24, 20}, 0, WITH_FIXED_MASK | WITH_K | IN_PLACE},
    {REGIONS, "DD PP", {24, 24}, -1e-9, WITH_POCKET, {ITERATING}},
    {REGIONS, .options = {ITERATING}, .formula = MASKED_DISC},
    {REGIONS, .options = {ITERATING}, .formula = PINNED_DISC},
    {REGIONS, "NN PP NN", {21, 18, 17}, 0, WITH_K | WITH_SOLID_MASK, {MULTIGRID}},
    {REGIONS, "PP dn", {33, 30}, 0, WITH_DATA | WITH_C | WITH_STIFF_C, {MULTIGRID, .batch = 2}},
    {REGIONS, "DN NN", {24, 20}, 0, WITH_K | WITH_SOLID_MASK | WITH_FACES},
    {PROJECTIONS, "PP DN NN", {20, 18, 16}, 0, WITH_VELOCITY | WITH_GHOSTS, {.batch = 2}},
    {PROJECTIONS, "NN NN", {24, 20}, 0, WITH_VELOCITY | WITH_K | WITH_SOLID_MASK},
    {OPERATORS, "DN PP", {40, 30}, -0.5, .options = {.check_finite = 1}},
    {OPERATORS, "DD NN", {24, 20}, 0, WITH_SOLID_MASK | WITH_K, {.check_finite = 1}},
    {RANKS}};

static const check_case on_the_cpu[] = {
    {SCHEMES, .features = NEEDS_LAPACK, .options.method = RAPEL_SCHUR, .formula = WIDE_POLYNOMIAL},
    {SCHEMES, .features = NEEDS_LAPACK, .options.method = RAPEL_HOSKINS,
     .formula = WIDE_POLYNOMIAL}};

static const check_case on_a_device[] = {
    {ENGINES, "DN NN", {96, 100}, 0, WITH_DATA, {ON_CHIP}},
    {ENGINES, "dd nn", {129, 100}, 0, WITH_DATA, {ON_CHIP}},
    {ENGINES, "dn DD", {4097, 5}, .options = {ON_CHIP}},
    {ENGINES, "NN PP NN", {32, 48, 11}, 0, WITH_DATA, {ON_CHIP}},
    {ENGINES, "nn dd DN", {33, 65, 11}, 0, WITH_DATA, {ON_CHIP}},
    {ENGINES, "NN NN", {32, 2100}, .options = {ON_CHIP}},
    {ENGINES,
     "NN NN",
     {128, 300},
     .options = {.method = RAPEL_FACR, .transform_engine = RAPEL_ON_CHIP}},
    {ENGINES, "NN PP", {10, 2100}, .options = {FOURIER}},
    {ENGINES, "PP DD", {40, 30}, .options = {FOURIER}},
    {ENGINES, "PP PP PP", {20, 18, 16}, .options = {FOURIER}},
    {ENGINES, "NN PP", {40, 30}, .options = {FOURIER, CUSPARSE}},
    {ENGINES, "PP NN", {40, 30}, .options = {BUNEMAN, CUSPARSE}},
    {ENGINES, "DD DN", {40, 30}, .options = {.method = RAPEL_FACR, CUSPARSE}},
    {STREAMS, "NN NN", {128, 100}, 0, WITH_DATA | CAPTURED},
    {STREAMS, "dd dd", {20, 20}, 0, WITH_DATA | CAPTURED, {.batch = 9}},
    {STREAMS, "NN DN NN", {20, 18, 16}, 0, CAPTURED, {FOURIER}},
    {STREAMS, "PP PP", {40, 30}, 0, CAPTURED, {FOURIER}},
    {STREAMS, "NN NN", {64, 70}, 0, CAPTURED, {BUNEMAN}},
    {STREAMS, "NN NN", {128, 70}, 0, CAPTURED, {.method = RAPEL_FACR}},
    {STREAMS, "DD NN", {40, 30}, 0, CAPTURED, {FOURIER, CUSPARSE}},
    {STREAMS, "DD NN", {32, 30}, 0, WITH_SOLID_MASK | CAPTURED | NEEDS_LAPACK, {DIRECTLY}},
    {STREAMS, "NN DN", {64, 50}, 0, WITH_DATA | WITH_GHOSTS | FROM_HOST, {.batch = 5}}};

void list_cases(const machine *here, rapel_backend backend, case_list *list) {
    list->count = 0;
    for (rapel_method method = RAPEL_METHOD_AUTO; method <= RAPEL_FACR; method++) {
        add_boundaries(list, method);
        add_large(list, method, is_emulated(here, backend) ? 256 : 1024);
    }
    add_all(list, on_any_backend, COUNT(on_any_backend));
    if (backend == RAPEL_CPU) add_all(list, on_the_cpu, COUNT(on_the_cpu));
    if (backend == RAPEL_CPU) return;
    add_all(list, on_a_device, COUNT(on_a_device));
    /* Each of these lengths has kernels of its own. */
    for (int64_t n = 128; n <= 4096; n *= 2)
        add(list, (check_case){ENGINES, "NN DN", {n, 9000 / n + 3}, -0.01, .options = {ON_CHIP}});
}
