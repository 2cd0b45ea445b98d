/* Runs the passes of a projection from within the sweeps over planes, one layer at a time. */
#pragma once

#include "backend/runtime/team.h"
#include "stages/backend.h"

typedef struct rapel_layer_work {
    const rapel_layer_passes *passes;
    void (*run_pass)(const rapel_pass *pass, rapel_range share);
    int64_t member;
} rapel_layer_work;

/* Forms a layer of f. */
void rapel_before_layer(const rapel_layer_work *work, int64_t layer);

/* What reads only this layer of u. */
void rapel_after_layer(const rapel_layer_work *work, int64_t layer);

/* What reads the two layers around this face, or the one beside it on a wall. */
void rapel_after_face(const rapel_layer_work *work, int64_t face);
