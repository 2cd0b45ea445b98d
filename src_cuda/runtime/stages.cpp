#include "stages.hpp"

#include "../pointwise/pointwise.hpp"

namespace rapel {
namespace {

rapel_status upload_scales(Builder &builder, rapel_source &source) {
    for (auto &faces : source.face)
        for (rapel_face &face : faces)
            if (face.scales != nullptr)
                RAPEL_TRY(builder.upload(face.scales, face.scale_count, &face.scales));
    return RAPEL_OK;
}

} // namespace

rapel_status upload_stencil(Builder &builder, rapel_stencil &stencil) {
    for (rapel_chain &chain : stencil.chain)
        if (chain.rows != nullptr) RAPEL_TRY(builder.upload(chain.rows, chain.n, &chain.rows));
    return upload_scales(builder, stencil.f);
}

rapel_status compile_stage(Builder &builder, const rapel_stage &spec, Stage *stage) {
    stage->spec = spec;
    switch (spec.kind) {
    case RAPEL_STAGE_DECOMPOSE:
        return compile_decomposition(builder, spec.decomposition, &stage->decomposition);
    case RAPEL_STAGE_REDUCE: return compile_reduction(builder, spec.reduction, &stage->reduction);
    case RAPEL_STAGE_TRANSFORM:
        return compile_axis_transform(builder, spec.transform, &stage->spectrum);
    case RAPEL_STAGE_PRODUCT: return compile_product(builder, spec.product, &stage->product);
    case RAPEL_STAGE_SCALE:
        return builder.upload_rounded(spec.scaling.factors, rapel_factor_count(&spec.scaling),
                                      &stage->factors);
    case RAPEL_STAGE_TAPS: return compile_taps(builder, spec.taps, &stage->taps);
    case RAPEL_STAGE_LOAD: return upload_scales(builder, stage->spec.load.source);
    case RAPEL_STAGE_WALLS: return RAPEL_OK;
    case RAPEL_STAGE_SYLVESTER: break;
    }
    return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "backend: wide stencils run only on RAPEL_CPU");
}

rapel_status run_stage(const Run &run, const Stage &stage) {
    switch (stage.spec.kind) {
    case RAPEL_STAGE_DECOMPOSE: return run_decomposition(run, stage.decomposition);
    case RAPEL_STAGE_REDUCE: return run_reduction(run, stage.reduction);
    case RAPEL_STAGE_TRANSFORM:
        return run_axis_transform(run, stage.spec.transform, stage.spectrum, nullptr);
    case RAPEL_STAGE_PRODUCT: return run_product(run, stage.product);
    case RAPEL_STAGE_SCALE: return scale(run, stage.spec.scaling, stage.factors);
    case RAPEL_STAGE_TAPS: return sum_taps(run, stage.taps);
    case RAPEL_STAGE_LOAD: return load(run, stage.spec.load);
    default: return write_walls(run, stage.spec.walls);
    }
}

} // namespace rapel
