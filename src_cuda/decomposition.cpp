#include "decomposition.hpp"

#include "pointwise/pointwise.hpp"

#include <algorithm>

namespace rapel {
namespace {

bool system_at(const void *context, int64_t group, int place, rapel_chain_terms *terms) {
    const auto &stage = *static_cast<const Decomposition *>(context);
    const int64_t mode = group * group_modes + place;
    return rapel_swept_mode(&stage.spec, mode % stage.row_pitch, mode / stage.row_pitch, terms);
}

struct Response {
    double loss, head;
};

double gain_out(const rapel_decomposition &spec, int64_t layer) {
    return -spec.spacing / rapel_chain_link(&spec.chain, layer);
}

Response chunk_response(const Builder &builder, const rapel_decomposition &spec,
                        const rapel_pivot_table &table, int64_t mode, int64_t begin, int64_t end) {
    Response response = {0, 0};
    for (int64_t j = begin; j < end; j++) {
        const int64_t entry = rapel_pivot_entry(&table, mode / group_modes, j);
        const double stored = rapel_real_get(table.values, entry * group_modes + mode % group_modes,
                                             builder.precision());
        const double multiplier = RAPEL_IS_DISTANCE_FROM_ONE(stored) ? 1 + stored : stored;
        const double kept = 1 - response.loss;
        response.head += kept * kept * multiplier * gain_out(spec, j);
        response.loss += kept * (RAPEL_IS_DISTANCE_FROM_ONE(stored) ? -stored : 1 - stored);
    }
    return response;
}

rapel_status upload_responses(Builder &builder, const rapel_pivot_table &table,
                              Decomposition &stage) {
    const int64_t layers = chunk_layers(stage.spectrum.mixes_both);
    const int64_t modes = stage.mode_count;
    double *values = nullptr;
    RAPEL_TRY(builder.stage(2 * modes * stage.chunks, &values));
    for (int64_t chunk = 0; chunk < stage.chunks && values != nullptr; chunk++)
        for (int64_t mode = 0; mode < modes; mode++) {
            double *loss = values + 2 * chunk * modes + mode;
            const bool as_before = (chunk - 1) * layers >= table.groups[mode / group_modes].depth &&
                                   chunk + 1 < stage.chunks;
            const Response response =
                as_before ? Response{loss[-2 * modes], loss[-modes]}
                          : chunk_response(builder, stage.spec, table, mode, chunk * layers,
                                           rapel_min(table.n, (chunk + 1) * layers));
            loss[0] = response.loss;
            loss[modes] = response.head;
        }
    return builder.upload_rounded(values, 2 * modes * stage.chunks, &stage.responses);
}

rapel_status upload_gains(Builder &builder, Decomposition &stage) {
    const rapel_decomposition &spec = stage.spec;
    const int64_t modes = spec.has_gains ? stage.mode_count : 0;
    double *gains = nullptr;
    RAPEL_NEW(gains, builder.scratch, rapel_max(2 * spec.chain.n, modes));
    for (int64_t j = 0; j < spec.chain.n; j++) {
        gains[2 * j] = spec.spacing * rapel_chain_row_at(&spec.chain, j)->mass;
        gains[2 * j + 1] = gain_out(spec, j);
    }
    RAPEL_TRY(builder.upload_rounded(gains, 2 * spec.chain.n, &stage.layer_gains));
    for (int64_t mode = 0; mode < modes; mode++) {
        rapel_chain_terms terms;
        gains[mode] =
            system_at(&stage, mode / group_modes, static_cast<int>(mode % group_modes), &terms)
                ? terms.gain
                : 1;
    }
    return builder.upload_rounded(gains, modes, &stage.mode_gains);
}

rapel_status compile_sweeps(Builder &builder, Decomposition &stage) {
    const rapel_pivot_request request = {
        &stage.spec.chain, builder.precision(), false, stage.mode_count / group_modes,
        group_modes,       system_at,           &stage};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, builder.scratch, builder.scratch));
    RAPEL_TRY(builder.upload_pivots(table, &stage.pivots));
    stage.carries_at =
        builder.take((stage.spec.cut != nullptr ? 4 : 2) * stage.mode_count * stage.chunks,
                     builder.real_size() * builder.members);
    RAPEL_TRY(upload_gains(builder, stage));
    return upload_responses(builder, table, stage);
}

rapel_status compile_careful(Builder &builder, Decomposition &stage, const rapel_list &list) {
    const rapel_decomposition &spec = stage.spec;
    auto *modes = static_cast<rapel_careful_mode *>(list.items);
    // The singular mode is the first, and is scanned, so it stays the first.
    if (spec.cut == nullptr)
        std::partition(modes, modes + list.count, [&](const auto &mode) {
            return is_scanned(builder, spec.chain, mode.terms);
        });
    ModePlace *places = nullptr;
    int *line_of_mode = nullptr;
    RAPEL_NEW(places, builder.scratch, list.count);
    RAPEL_NEW(line_of_mode, builder.scratch, stage.mode_count);
    std::fill_n(line_of_mode, stage.mode_count, absent);
    for (int i = 0; i < list.count; i++) {
        line_of_mode[modes[i].k[0] + modes[i].k[1] * stage.row_pitch] = i;
        for (int axis = 0; axis < 2; axis++)
            places[i].axis[axis] = stage.spectrum.axis[axis].place_of_mode[modes[i].k[axis]];
    }
    RAPEL_TRY(builder.upload(places, list.count, &stage.careful_places));
    RAPEL_TRY(builder.upload(line_of_mode, stage.mode_count, &stage.careful_of_mode));
    if (spec.cut != nullptr) {
        stage.careful.chain = spec.chain;
        stage.careful.count = list.count;
        stage.careful.values_at = builder.take(list.count * spec.chain.n, sizeof(double));
        return RAPEL_OK;
    }
    return compile_careful_lines(builder, spec.chain, modes, list.count, spec.singular,
                                 spec.spacing * spec.spacing, &stage.careful);
}

} // namespace

rapel_status compile_decomposition(Builder &builder, const rapel_decomposition &spec,
                                   Decomposition *stage) {
    const rapel_line *lines[2] = {};
    for (int axis = 0; axis < spec.transforms; axis++)
        lines[axis] = spec.passed[axis] ? nullptr : &spec.line[axis];
    stage->spec = spec;
    RAPEL_TRY(compile_spectrum(builder, spec.target, lines, &stage->spectrum));
    stage->row_pitch = rapel_round_up(spec.target.n[0], group_modes);
    stage->mode_count = stage->row_pitch * spec.target.n[1];
    if (stage->mode_count > INT32_MAX)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY, "n: a plane has too many points for the device");
    stage->chunks =
        static_cast<int>(rapel_ceil_div(spec.chain.n, chunk_layers(stage->spectrum.mixes_both)));
    stage->plateaus_at = builder.take(builder.members, builder.real_size());

    rapel_list careful;
    RAPEL_TRY(rapel_list_careful_modes(&spec, builder.with_cusparse, builder.scratch, &careful));
    stage->has_sweeps = careful.count < spec.target.n[0] * spec.target.n[1];
    if (careful.count > 0) RAPEL_TRY(compile_careful(builder, *stage, careful));
    return stage->has_sweeps ? compile_sweeps(builder, *stage) : RAPEL_OK;
}

rapel_status run_decomposition(const Run &run, const Decomposition &stage) {
    void *plateaus = rapel_takes_plateau(&stage.spec) ? run.at<char>(stage.plateaus_at) : nullptr;
    if (plateaus != nullptr) RAPEL_TRY(find_plateaus(run, stage.spec.source.view, plateaus));
    RAPEL_TRY(gather(run, stage.spectrum, stage.spec.source, plateaus, Holding::points));
    RAPEL_TRY(transform(run, stage.spectrum, CUFFT_FORWARD));
    if (stage.careful.count > 0) {
        RAPEL_TRY(lift_careful_modes(run, stage));
        if (stage.spec.cut == nullptr) RAPEL_TRY(solve_careful_lines(run, stage.careful, plateaus));
    }
    RAPEL_TRY(sweep(run, stage));
    RAPEL_TRY(transform(run, stage.spectrum, CUFFT_INVERSE));
    return scatter(run, stage.spectrum, stage.spec.target, Holding::points);
}

} // namespace rapel
