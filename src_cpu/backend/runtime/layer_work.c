#include "backend/runtime/layer_work.h"

static void run_layer(const rapel_layer_work *work, const rapel_pass *pass,
                      const rapel_index_box *box, int64_t index) {
    const int64_t layer = (index - box->first[2]) / box->leap[2];
    const int64_t first = work->member * pass->segments + layer * box->n[1];
    if (layer >= 0 && layer < box->n[2] && index == box->first[2] + layer * box->leap[2])
        work->run_pass(pass, (rapel_range){first, first + box->n[1]});
}

void rapel_before_layer(const rapel_layer_work *work, int64_t layer) {
    const rapel_box_passes *list = &work->passes->before;
    for (const rapel_pass *pass = list->passes; pass < list->passes + list->count; pass++)
        run_layer(work, pass, &pass->op.divergence.box, layer);
}

static void run_gradients(const rapel_layer_work *work, bool across_layers, int64_t index) {
    const rapel_box_passes *list = &work->passes->after;
    for (const rapel_pass *pass = list->passes; pass < list->passes + list->count; pass++)
        if ((pass->op.gradient.axis == 2) == across_layers)
            run_layer(work, pass, &pass->op.gradient.box, index);
}

void rapel_after_layer(const rapel_layer_work *work, int64_t layer) {
    run_gradients(work, false, layer);
}

void rapel_after_face(const rapel_layer_work *work, int64_t face) {
    run_gradients(work, true, face);
}
