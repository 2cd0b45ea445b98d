/* The nodes on a pole are one point, although an array has an entry for each angle there.
 *
 * A region keeps an equation for each entry, with no links between them, and replaces values by
 * their volume-weighted mean wherever the entries may have come to differ. That is an orthogonal
 * projection, so the operator stays symmetric. */
#pragma once

#include "passes/pass.h"

/* Each pole's open entries, with their shares of its volume. */
typedef struct {
    int64_t count, entries;
    const int64_t *starts;
    const rapel_weighted_point *terms;
    /* A solid covers some entries of a pole. Only those that meet around it are then one point, so
     * a wall through a pole does not leak. */
    bool any_cut;
} rapel_poles;

/* Also extends a fixed mask over whole poles, with the domain's ties. */
rapel_status rapel_trace_poles(rapel_domain *domain, uint8_t *kinds, rapel_arena *arena,
                               rapel_poles *poles);

/* Steps through a pole's entries from its first. Returns false after the last. */
bool rapel_next_entry(const rapel_domain *domain, rapel_point *entry);

/* Where a mask makes only some nodes of a pole solid, the preconditioner cannot treat them as one
 * unknown. This gives it strong links between them instead.
 */
rapel_status rapel_loosen_poles(rapel_grid *box, rapel_arena *arena);
