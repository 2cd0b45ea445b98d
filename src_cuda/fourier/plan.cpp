// Chooses the route of a matrix decomposition, plans it, and launches its steps.
#include "fourier/plan.hpp"

namespace rapel {
namespace {

bool fits_line_kernels(const Builder &builder, const rapel_decomposition &spec) {
    for (int axis = 0; axis < spec.transforms; axis++) {
        if (!has_line_transform(spec.line[axis]) ||
            rapel_view_points(&spec.target) / spec.line[axis].n > INT32_MAX / 2)
            return false;
        const LineLayout widest = lay_out_lines(describe_line_transform(spec.line[axis]).fft,
                                                builder.real_size(), block_threads, true);
        if (shared_bytes_of(widest, builder.real_size()) >
            static_cast<size_t>(builder.context.shared_bytes))
            return false;
    }
    return true;
}

bool fits_one_block(const Builder &builder, const rapel_decomposition &spec) {
    const bool has_planes = spec.transforms == 1 && spec.target.n[1] > 1;
    return !has_planes &&
           lay_out_small_grid(spec.target.n, spec.line, builder.real_size(),
                              builder.context.shared_bytes)
                   .threads > 0 &&
           !has_fallback_modes(builder, spec);
}

Route cufft_route(const Builder &builder, const rapel_decomposition &spec) {
    return takes_real_transforms(builder, spec) ? Route::real_cufft : Route::paired_cufft;
}

Route choose_route(const Builder &builder, const rapel_decomposition &spec) {
    if (builder.wanted_engine != RAPEL_CUFFT && spec.transforms > 0 && !spec.passed[0] &&
        !spec.passed[1] && spec.across_ranks == nullptr) {
        if (fits_one_block(builder, spec)) return Route::one_block;
        if (fits_line_kernels(builder, spec)) return Route::on_chip;
    }
    return cufft_route(builder, spec);
}

int same_place(const rapel_decomposition & /*spec*/, int /*axis*/, int place) {
    return place;
}

int mode_on_chip(const rapel_decomposition &spec, int axis, int place) {
    const bool has_fft = axis < spec.transforms && has_line_transform(spec.line[axis]);
    return has_fft ? mode_at_place(spec.line[axis], place) : place;
}

rapel_status compile_transforms(Builder &builder, Decomposition &stage, ColumnOrder &order) {
    const rapel_decomposition &spec = stage.spec;
    const int64_t *n = spec.target.n;
    order = {{n[0], n[1]}, n[0] * n[1], is_on_chip(stage.route) ? mode_on_chip : same_place, 1, 0};
    switch (stage.route) {
    case Route::paired_cufft: {
        const rapel_line *lines[2] = {};
        for (int axis = 0; axis < spec.transforms; axis++)
            lines[axis] = spec.passed[axis] ? nullptr : &spec.line[axis];
        RAPEL_TRY(compile_spectrum(builder, spec.target, lines, &stage.spectrum));
        order.slots = count_slots(stage.spectrum, &PrePostProcessing::to_modes);
        return RAPEL_OK;
    }
    case Route::real_cufft:
        RAPEL_TRY(compile_real_spectrum(builder, spec, &stage.real_spectrum));
        order.n[0] = stage.real_spectrum.bins.n[0];
        order.slots = order.n[0] * order.n[1];
        order.mode_at = mode_of_bin;
        order.scale = 1 / static_cast<double>(spec.transforms == 2 ? n[0] * n[1] : n[0]);
        return RAPEL_OK;
    case Route::on_chip:
        for (int axis = 0; axis < spec.transforms; axis++)
            RAPEL_TRY(compile_line_transform(builder, spec.line[axis], &stage.transform[axis]));
        if (spec.singular)
            stage.line_biases_at = builder.take(n[1] * n[2], builder.real_size() * builder.members);
        return RAPEL_OK;
    case Route::one_block: break;
    }
    RAPEL_TRY(compile_small_grid(builder, stage));
    order.block_threads = stage.small.threads;
    return RAPEL_OK;
}

} // namespace

rapel_status compile_route(Builder &builder, const rapel_decomposition &spec, Route route,
                           Decomposition *stage) {
    ColumnOrder order{};
    *stage = {.spec = spec, .route = route};
    if (route != Route::one_block && spec.singular)
        stage->biases_at = builder.take(builder.members, builder.real_size());
    RAPEL_TRY(compile_transforms(builder, *stage, order));
    return compile_columns(builder, spec, order, &stage->columns);
}

rapel_status compile_decomposition(Builder &builder, const rapel_decomposition &spec,
                                   Decomposition *stage) {
    const Route route = choose_route(builder, spec);
    if (!is_on_chip(route)) return compile_route(builder, spec, route, stage);
    bool passed = true;
    if (!builder.context.estimating) RAPEL_TRY(try_on_chip(builder, spec, route, &passed));
    builder.on_chip_failed = !passed;
    if (passed) builder.used_engine = RAPEL_ON_CHIP;
    return compile_route(builder, spec, passed ? route : cufft_route(builder, spec), stage);
}

rapel_status run_decomposition(const LaunchContext &run, const Decomposition &stage) {
    const rapel_decomposition &spec = stage.spec;
    switch (stage.route) {
    case Route::paired_cufft:
        RAPEL_TRY(gather(run, stage.spectrum, spec.source, biases_of(run, stage), Holding::points));
        RAPEL_TRY(transform(run, stage.spectrum, CUFFT_FORWARD));
        RAPEL_TRY(sweep_bins(run, stage));
        RAPEL_TRY(transform(run, stage.spectrum, CUFFT_INVERSE));
        return scatter(run, stage.spectrum, spec.target, Holding::points);
    case Route::real_cufft:
        RAPEL_TRY(transform_to_bins(run, stage.real_spectrum, spec.source, biases_of(run, stage)));
        RAPEL_TRY(
            sweep_modes(with_bins(run, stage.real_spectrum), stage, stage.real_spectrum.bins));
        return transform_from_bins(run, stage.real_spectrum, spec.target);
    case Route::on_chip:
        for (int axis = 0; axis < spec.transforms; axis++)
            RAPEL_TRY(transform_lines(run, stage, axis, true));
        RAPEL_TRY(sweep_modes(run, stage, spec.target));
        for (int axis = spec.transforms - 1; axis >= 0; axis--)
            RAPEL_TRY(transform_lines(run, stage, axis, false));
        return RAPEL_OK;
    case Route::one_block: break;
    }
    return solve_small_grids(run, stage);
}

} // namespace rapel
