/* The steps of a multigrid cycle, for one row:
 *
 *     relax:     x += (b - A x) / diagonal, on the even points and on the odd ones in turn;
 *     restrict:  coarse b = P' (b - A x), and coarse x = 0;
 *     prolong:   x += P (coarse x).
 *
 * region/cycle.c puts them in order. rows.inl says what a back end must define. */

/* (A x) at one point. `links` is a constant. Two sums halve the chain of additions. */
RAPEL_ROW_FUNCTION real operator_on(const neighbourhood *near, const unsigned links, int m) {
    const real own = near->x[near->own + m];
    real ahead = near->sink[near->own + m] * own;
    real behind = 0;
    RAPEL_UNROLL_LINKS
    for (int link = 0; link < RAPEL_LINKS; link++) {
        if ((links >> link & 1) == 0) continue;
        const int di = rapel_link_offset(link, 0);
        const int dj = rapel_link_offset(link, 1);
        const int dk = rapel_link_offset(link, 2);
        const real *weights = near->sink + (1 + rapel_links_before(links, link)) * near->size;
        ahead += weights[near->own + m] *
                 (own - near->x[near->value_rows[1 + dk][1 + dj] + near->along[1 + di] + m]);
        behind += weights[near->link_rows[1 - dk][1 - dj] + near->along[1 - di] + m] *
                  (own - near->x[near->value_rows[1 - dk][1 - dj] + near->along[1 - di] + m]);
    }
    return ahead + behind;
}

/* A relaxation, or the residual. The last point of an odd periodic row touches the first, and has a
 * colour of its own. */
RAPEL_ROW_FUNCTION void sweep_row(const level_row *row, const rapel_level_step *step,
                                  const unsigned links, const bool relaxes) {
    const rapel_level *level = row->level;
    const int has_seam = relaxes && level->periodic[0] && level->n[0] % 2 == 1;
    neighbourhood near = neighbourhood_of(row);
    real *to = relaxes ? x_of(row, level) : residual_of(row, level);
    RAPEL_DO_NOT_UNROLL
    for (int turn = 0; turn < 2 + has_seam; turn++) {
        const int colour = step->backward ? 1 + has_seam - turn : turn;
        const int parity = colour == 2 ? 0 : colour ^ (int)step->odd_first;
        const int count = points_in_half(level, parity);
        const int first = colour == 2 ? count - 1 : 0;
        const int length = colour == 2 ? 1 : has_seam ? count - 1 + parity : padded(count);
        choose_half(&near, level, parity + 2 * first);
        const real *b = b_of(row, level) + near.own;
        const real *inverse = row->matrices + level->inverse_at + near.own;
        real *result = to + near.own;
        RAPEL_EACH_POINT(row, m, relaxes ? length : count) {
            const real residual = b[m] - operator_on(&near, links, m);
            result[m] = relaxes ? result[m] + inverse[m] * residual : residual;
        }
        if (relaxes || turn == 1) copy_ends(row, level, to + near.link_rows[1][1]);
        if (relaxes) RAPEL_ROW_BARRIER();
    }
}

RAPEL_ROW_FUNCTION void sweep_any_row(const level_row *row, const rapel_level_step *step,
                                      const bool relaxes) {
    switch (row->level->links) {
    case RAPEL_STAR_2D: sweep_row(row, step, RAPEL_STAR_2D, relaxes); break;
    case RAPEL_STAR_3D: sweep_row(row, step, RAPEL_STAR_3D, relaxes); break;
    case RAPEL_BOX_2D: sweep_row(row, step, RAPEL_BOX_2D, relaxes); break;
    default: sweep_row(row, step, RAPEL_BOX_3D, relaxes);
    }
}

RAPEL_ROW_FUNCTION void clear_x(const level_row *row) {
    real *x = x_of(row, row->level) + row_at(row->level, row->j, row->k);
    RAPEL_EACH_POINT(row, m, 2 * row->level->half) x[m] = 0;
}

RAPEL_ROW_FUNCTION void restrict_residual(const level_row *row, const bool in_rows) {
    const rapel_level *fine = row->level - 1;
    restrict_row(row, fine->is_smoothed ? residual_of(row, fine) : b_of(row, fine),
                 b_of(row, row->level), in_rows);
    if (row->level->is_smoothed) clear_x(row);
}

/* A level that is not smoothed has no x of its own to add to. */
RAPEL_ROW_FUNCTION void prolong_row(const level_row *row, const bool in_rows, const bool adds) {
    const rapel_level *level = row->level;
    real *kept = x_of(row, level - 1) + fine_row(row, 0, 0, 0);
    real *dropped = x_of(row, level - 1) + fine_row(row, 1, 0, 0);
    const bool drops = in_rows || fine_half_of(row, 0, false).gap_after == 1;
    for (int parity = 0; parity < 2; parity++) {
        const fine_half fine = fine_half_of(row, parity, in_rows);
        const int64_t at = coarse_half(row, parity, 0, 0, 0, 0);
        const real *own = x_of(row, level) + at;
        const real *next = x_of(row, level) + coarse_half(row, parity, 1, 0, 0, 0);
        const real *of_own = weight_of(row, 0) + at;
        const real *of_next = weight_of(row, 1) + at;
        RAPEL_EACH_POINT(row, m, points_in_half(level, parity)) {
            real *to = kept + fine_place(&fine, m, 0, in_rows);
            *to = adds ? *to + own[m] : own[m];
        }
        RAPEL_EACH_POINT(row, m, drops ? points_in_half(level, parity) : 0) {
            if (in_rows && gap_after(&fine, m, true) == 0) continue;
            real *to = dropped + fine_place(&fine, m, 1, in_rows);
            const real value = of_own[m] * own[m] + of_next[m] * next[m];
            *to = adds ? *to + value : value;
        }
    }
    copy_ends(row, level - 1, kept);
    if (!in_rows) copy_ends(row, level - 1, drops ? dropped : NULL);
}

RAPEL_ROW_FUNCTION void prolong_any_row(const level_row *row, const bool in_rows) {
    if (row->level[-1].is_smoothed)
        prolong_row(row, in_rows, true);
    else
        prolong_row(row, in_rows, false);
}

/* The cycle sees the iteration's residual at a mean square of one, which suits the range of float.
 */
RAPEL_ROW_FUNCTION double size_of_residual(const level_row *row) {
    const rapel_iteration_state *state = &row->hierarchy->group.states[row->member];
    return state->norm * (state->gain / state->unit) / row->hierarchy->root_volume;
}

RAPEL_ROW_FUNCTION int64_t outer_row(const level_row *row) {
    return ((int64_t)row->k * row->level->n[1] + row->j) * row->level->n[0];
}

RAPEL_ROW_FUNCTION double volume_across(const level_row *row) {
    return row->hierarchy->mass[1][row->j] * row->hierarchy->mass[2][row->k];
}

RAPEL_ROW_FUNCTION void load_residual(const level_row *row, const rapel_precision outer) {
    const rapel_level *level = row->level;
    const double size = size_of_residual(row);
    const double factor = size > 0 ? volume_across(row) / size : 0;
    const double *mass = row->hierarchy->mass[0];
    const void *from = row->hierarchy->residual;
    const int64_t first = row->member * row->hierarchy->group.pitch + outer_row(row);
    const int last = level->n[0] - 1;
    real *even = b_of(row, level) + row_at(level, row->j, row->k);
    real *odd = even + level->half;
    RAPEL_EACH_POINT(row, m, points_in_half(level, 1)) {
        even[m] = (real)(factor * mass[2 * m] * rapel_real_get(from, first + 2 * m, outer));
        odd[m] = (real)(factor * mass[2 * m + 1] * rapel_real_get(from, first + 2 * m + 1, outer));
    }
    if (last % 2 == 0 && row->rank == 0)
        even[last / 2] = (real)(factor * mass[last] * rapel_real_get(from, first + last, outer));
    clear_x(row);
}

RAPEL_ROW_FUNCTION void store_correction(const level_row *row, const rapel_precision outer) {
    const rapel_level *level = row->level;
    const double factor = -size_of_residual(row) / row->hierarchy->outer.unit;
    void *to = row->hierarchy->correction;
    const int64_t first = row->member * row->hierarchy->group.pitch + outer_row(row);
    const int last = level->n[0] - 1;
    const real *even = x_of(row, level) + row_at(level, row->j, row->k);
    const real *odd = even + level->half;
    RAPEL_EACH_POINT(row, m, points_in_half(level, 1)) {
        rapel_real_set(to, first + 2 * m, outer, factor * (double)even[m]);
        rapel_real_set(to, first + 2 * m + 1, outer, factor * (double)odd[m]);
    }
    if (last % 2 == 0 && row->rank == 0)
        rapel_real_set(to, first + last, outer, factor * (double)even[last / 2]);
}

RAPEL_ROW_FUNCTION void run_cycle_step(const level_row *row, const rapel_level_step *step,
                                       const rapel_step_kind kind) {
    const bool in_float = row->hierarchy->outer_precision == RAPEL_F32;
    const bool in_rows = row->level->axis == 0;
    if (kind == RAPEL_RELAX) sweep_any_row(row, step, true);
    if (kind == RAPEL_FORM_RESIDUAL) sweep_any_row(row, step, false);
    if (kind == RAPEL_RESTRICT && in_rows) restrict_residual(row, true);
    if (kind == RAPEL_RESTRICT && !in_rows) restrict_residual(row, false);
    if (kind == RAPEL_PROLONG && in_rows) prolong_any_row(row, true);
    if (kind == RAPEL_PROLONG && !in_rows) prolong_any_row(row, false);
    if (kind == RAPEL_LOAD_RESIDUAL && in_float) load_residual(row, RAPEL_F32);
    if (kind == RAPEL_LOAD_RESIDUAL && !in_float) load_residual(row, RAPEL_F64);
    if (kind == RAPEL_STORE_CORRECTION && in_float) store_correction(row, RAPEL_F32);
    if (kind == RAPEL_STORE_CORRECTION && !in_float) store_correction(row, RAPEL_F64);
}
