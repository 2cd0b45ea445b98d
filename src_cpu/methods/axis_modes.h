/* What the methods share: the eigenvalues of one axis, and the stages that load u and take it to
 * that axis's modes and back. */
#pragma once

#include "stages/schedule.h"

/* Minus the eigenvalues of one axis, in units of the swept axis's spacing. */
rapel_status rapel_axis_shifts(const rapel_grid *grid, int number, double swept_spacing,
                               rapel_arena *scratch, double **shifts);

/* In u, once the axis's shifts have been found. */
void rapel_add_axis_transform(rapel_schedule *schedule, const rapel_grid *grid, int number,
                              bool forward);

/* f with its boundary terms, into u. */
void rapel_add_load(rapel_schedule *schedule, const rapel_grid *grid);

/* From one view to another, along `place` of their three axes. */
void rapel_add_transform_between(rapel_schedule *schedule, rapel_view from, rapel_view to,
                                 rapel_line line, int place, bool forward);
