#include "support/samples.h"

#include <pthread.h>

enum { SIDE = 12 };

static uint8_t mask[SIDE * SIDE];
static double k[SIDE * SIDE], diagonal[SIDE], f[SAMPLE_VALUES];

static void fill_arrays(void) {
    uint64_t seed = 1;
    for (int i = 0; i < COUNT(mask); i++) k[i] = 1 + (mask[i] = i % 11 > 1) * i;
    for (int i = 0; i < COUNT(diagonal); i++) diagonal[i] = -5;
    for (int i = 0; i < COUNT(f); i++) f[i] = random_value(&seed);
}

const double *sample_right_side(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_arrays);
    return f;
}

sample_kind sample_of_kind(int which, rapel_backend backend) {
    static const rapel_block_system blocks = {SIDE, 9, {.diagonal = diagonal}};
    const rapel_axis robin = {7, 0, 1, .boundary = {RAPEL_ROBIN}, .robin = {{1, 1}}};
    const rapel_axis radius = {6, 0, 1, .boundary = {RAPEL_POLE}};
    const rapel_axis unbounded = {6, 0, 1, .boundary = {RAPEL_FREE, RAPEL_FREE}};
    const rapel_axis to_pole = {SIDE, 0, 1, RAPEL_NODES, {RAPEL_POLE}};
    const rapel_axis nodes = axis_of(NODES_DD, SIDE, 1);
    const rapel_problem plane = {2, {axis_of(NN, 12, 1), axis_of(PP, 21, 1)}};
    const rapel_problem box = {3, {axis_of(DN, 9, 1), axis_of(NODES_ND, 8, 1), axis_of(PP, 11, 1)}};
    const int side = backend == RAPEL_CPU ? 128 : 16; /* the CPU fuses FACR(2) in large planes */
    const sample_kind kinds[SAMPLE_KINDS] = {
        {{1, {axis_of(PP, 20, 1)}}},
        {{2, {axis_of(NODES_DD, 135, 1), axis_of(NN, 21, 1)}}, {.method = RAPEL_FOURIER}},
        {{3, {box.axis[0], box.axis[1], box.axis[2]}, .lambda = 99}},
        {plane, {.method = RAPEL_FOURIER, .batch = 18}},
        {plane, {.method = RAPEL_BUNEMAN}},
        {plane, {.method = RAPEL_BUNEMAN_COMPACT}},
        {plane, {.method = RAPEL_FACR}},
        {box, {.method = RAPEL_BUNEMAN}},
        {box, {.method = RAPEL_FACR}},
        {{2, {axis_of(NN, side, 1), axis_of(PP, side, 1)}}, {.method = RAPEL_FACR, .levels = 2}},
        {.blocks = &blocks},
        {{2, {nodes, robin}}},
        {{2, {robin, nodes}}, {.method = RAPEL_FACR}},
        {{3, {robin, robin, robin}}},
        {{3, {radius, radius, axis_of(DN, 5, 1)}, .geometry = RAPEL_SPHERICAL}},
        {{2, {to_pole, nodes}, .geometry = RAPEL_CYLINDRICAL}},
        {{2, {to_pole, axis_of(NN, SIDE, 1)}, .geometry = RAPEL_CYLINDRICAL, .mask = mask}},
        {{2, {nodes, nodes}, .order = 4}},
        {{2, {nodes, nodes}, .order = 6}},
        {{2, {nodes, nodes}, .stencil = RAPEL_SPECTRAL}},
        {{2, {unbounded, unbounded}}},
        {{2, {nodes, nodes}, .order = 8}},
        {{2, {nodes, nodes}, .order = 8}, {.method = RAPEL_HOSKINS}},
        {{2, {nodes, nodes}, .mask = mask}},
        {{2, {robin, nodes}, .mask = mask, .mask_kind = RAPEL_SOLID}},
        {{2, {nodes, nodes}, .mask = mask}, {.approach = RAPEL_CONJUGATE_GRADIENTS}},
        {{2, {nodes, nodes}, .mask = mask, .k = k}, {.batch = 2}}};
    sample_kind sample = kinds[which];
    sample.options.backend = backend;
    sample_right_side();
    return sample;
}

rapel_status plan_sample(rapel_plan **plan, const sample_kind *sample) {
    return sample->blocks ? rapel_plan_create_blocks(plan, sample->blocks, &sample->options)
                          : rapel_plan_create(plan, &sample->problem, &sample->options);
}
