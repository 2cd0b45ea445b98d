#include "planner/separable.h"

static rapel_status replace_program(rapel_box *box, const rapel_grid *grid,
                                    const rapel_blocks *blocks, const rapel_strategy *strategy,
                                    rapel_arena *scratch) {
    rapel_schedule *schedule = NULL;
    rapel_program *program = NULL;
    rapel_program_facts facts;
    RAPEL_NEW(schedule, scratch, 1);
    if (strategy)
        RAPEL_TRY(rapel_build_schedule(schedule, grid, blocks, strategy, scratch));
    else
        rapel_begin_schedule(schedule, grid);
    RAPEL_TRY(box->backend->compile(&program, schedule, &box->target, box->program, &facts));
    rapel_box_release(box);
    box->program = program;
    box->facts = facts;
    if (strategy) box->strategy = *strategy;
    return RAPEL_OK;
}

static rapel_status compile(rapel_box *box, const rapel_grid *grid, const rapel_blocks *blocks,
                            const rapel_strategy *strategy) {
    rapel_arena scratch = {0};
    const rapel_status status = replace_program(box, grid, blocks, strategy, &scratch);
    rapel_arena_release(&scratch);
    return status;
}

rapel_status rapel_box_compile(rapel_box *box, const rapel_grid *grid, const rapel_blocks *blocks) {
    const rapel_method named = box->options->method;
    rapel_strategy strategy = {named == RAPEL_METHOD_AUTO ? RAPEL_BUNEMAN : named, {{0, 2, 1}}};
    if (!blocks)
        RAPEL_TRY(rapel_choose_strategy(grid, box->options, box->backend, &box->target, &strategy));
    return compile(box, grid, blocks, &strategy);
}

rapel_status rapel_box_compile_empty(rapel_box *box, const rapel_grid *grid) {
    return compile(box, grid, NULL, NULL);
}

void rapel_box_release(rapel_box *box) {
    if (box->program) box->backend->destroy(box->program);
    box->program = NULL;
}
