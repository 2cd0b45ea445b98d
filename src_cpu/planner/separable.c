/* Plans a separable solver: strategy, schedule, program. */
#include "planner/separable.h"

static rapel_status replace_program(rapel_separable *separable, const rapel_grid *grid,
                                    const rapel_blocks *blocks, const rapel_strategy *strategy,
                                    rapel_arena *scratch) {
    rapel_schedule *schedule = NULL;
    rapel_program *program = NULL;
    rapel_program_facts facts;
    RAPEL_NEW(schedule, scratch, 1);
    if (strategy)
        RAPEL_TRY(rapel_build_schedule(schedule, grid, blocks, strategy,
                                       separable->target.precision, scratch));
    else
        rapel_begin_schedule(schedule, grid);
    RAPEL_TRY(separable->backend->compile(&program, schedule, &separable->target,
                                          separable->program, &facts));
    rapel_separable_release(separable);
    separable->program = program;
    separable->facts = facts;
    if (strategy) separable->strategy = *strategy;
    return RAPEL_OK;
}

static rapel_status compile(rapel_separable *separable, const rapel_grid *grid,
                            const rapel_blocks *blocks, const rapel_strategy *strategy) {
    rapel_arena scratch = {0};
    const rapel_status status = replace_program(separable, grid, blocks, strategy, &scratch);
    rapel_arena_release(&scratch);
    return status;
}

rapel_status rapel_separable_compile(rapel_separable *separable, const rapel_grid *grid,
                                     const rapel_blocks *blocks) {
    const rapel_method named = separable->options->method;
    rapel_strategy strategy = {named == RAPEL_METHOD_AUTO ? RAPEL_BUNEMAN : named, {{0, 2, 1}}};
    if (!blocks)
        RAPEL_TRY(rapel_choose_strategy(grid, separable->options, separable->backend,
                                        &separable->target, &strategy));
    if (!grid->is_free) return compile(separable, grid, blocks, &strategy);
    /* Green's function takes long, so a first program shows that the memory is there, and hands it
     * on. Such a box is never compiled twice, since its lambda cannot change. */
    strategy.only_reserves = true;
    RAPEL_TRY(compile(separable, grid, blocks, &strategy));
    strategy.only_reserves = false;
    return separable->target.estimating ? RAPEL_OK : compile(separable, grid, blocks, &strategy);
}

rapel_status rapel_separable_compile_empty(rapel_separable *separable, const rapel_grid *grid) {
    return compile(separable, grid, NULL, NULL);
}

void rapel_separable_release(rapel_separable *separable) {
    if (separable->program) separable->backend->destroy(separable->program);
    separable->program = NULL;
}
