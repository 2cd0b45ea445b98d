/* The papers' own system, T x[j-1] + A x[j] + T x[j+1] = y[j], by Buneman's method on T^-1 A.
 *
 * Its factors (T^-1 A + c)^-1 are (A + c T)^-1 T, which needs neither T's inverse nor that it
 * commutes with A. To keep that inverse off the right-hand side too, x is split into z = A^-1 y and
 * a rest, whose right-hand side is minus the sum of z's neighbours. */
#include "methods/methods.h"

static void add_neighbour(rapel_row_writer *writer, const rapel_line *line, int64_t first_z,
                          int64_t j) {
    const int64_t n = line->n;
    const rapel_end end = line->end[j >= 0];
    if (j >= 0 && j < n)
        rapel_add_term(writer, first_z + j, -1);
    else if (end == RAPEL_END_PERIODIC)
        rapel_add_term(writer, first_z + (j + n) % n, -1);
    else if (end == RAPEL_END_NEUMANN_NODE && n > 1)
        rapel_add_term(writer, first_z + (j < 0 ? 1 : n - 2), -1);
}

static int64_t split_rhs(rapel_row_writer *writer, const rapel_line *line,
                         rapel_step_numbers *steps) {
    static const double shift_of_a = 2;
    static const double one = 1;
    const int inverse = rapel_add_fraction(writer, &(rapel_fraction){.shift_count = 1,
                                                                     .inputs = 1,
                                                                     .outputs = 1,
                                                                     .shifts = &shift_of_a,
                                                                     .out = &one,
                                                                     .massless = true});
    const int64_t first_z = rapel_take_spare_rows(writer, line->n);
    for (int64_t j = 0; j < line->n; j++) {
        rapel_begin_job(writer, steps->next, inverse);
        rapel_begin_source(writer);
        rapel_add_term(writer, j, 1);
        rapel_begin_target(writer, first_z + j);
        rapel_add_term(writer, RAPEL_RESULT_ROW(0), 1);

        rapel_begin_job(writer, steps->next + 1, RAPEL_NO_FRACTION);
        rapel_begin_target(writer, j);
        add_neighbour(writer, line, first_z, j - 1);
        add_neighbour(writer, line, first_z, j + 1);
    }
    steps->next += 2;
    return first_z;
}

rapel_status rapel_add_blocks(rapel_schedule *schedule, const rapel_grid *grid,
                              const rapel_blocks *blocks, bool compact, rapel_arena *scratch) {
    static const double no_shift = 0;
    const rapel_axis_order order = {{0, 2, 1}};
    const rapel_line *line = &blocks->line;
    rapel_reduction *stage = &rapel_add_stage(schedule, RAPEL_STAGE_REDUCE)->reduction;
    *stage = (rapel_reduction){.source.view = rapel_grid_view(grid, RAPEL_ARRAY_F, order),
                               .rows = rapel_grid_view(grid, RAPEL_ARRAY_U, order),
                               .family = blocks->family,
                               .plane_shifts = &no_shift};
    rapel_row_writer writer = rapel_row_writer_for(line->n, scratch);
    rapel_step_numbers steps = {0};
    const int64_t first_z = blocks->family.has_mass_matrix ? split_rhs(&writer, line, &steps) : 0;
    RAPEL_TRY(rapel_write_buneman(&writer, line, compact, 1, &steps));
    for (int64_t j = 0; j < line->n && blocks->family.has_mass_matrix; j++) {
        rapel_begin_job(&writer, steps.next, RAPEL_NO_FRACTION);
        rapel_begin_target(&writer, j);
        rapel_add_term(&writer, j, 1);
        rapel_add_term(&writer, first_z + j, 1);
    }
    stage->turning_step = steps.turning;
    return rapel_finish_rows(&writer, &stage->program, &stage->turning_step);
}
