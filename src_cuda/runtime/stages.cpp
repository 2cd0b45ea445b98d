// Compiles and launches one stage of any kind.
#include "runtime/stages.hpp"

#include "pointwise/pointwise.hpp"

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
    for (rapel_family &family : stencil.family)
        if (family.rows != nullptr) RAPEL_TRY(builder.upload(family.rows, family.n, &family.rows));
    return upload_scales(builder, stencil.f);
}

rapel_status compile_stage(Builder &builder, const rapel_stage &spec, Stage *stage) {
    stage->spec = spec;
    switch (spec.kind) {
    case RAPEL_STAGE_DECOMPOSE:
        return spec.decomposition.is_facr2
                   ? compile_facr2(builder, spec.decomposition, &stage->facr2)
                   : compile_decomposition(builder, spec.decomposition, &stage->decomposition);
    case RAPEL_STAGE_REDUCE: return compile_reduction(builder, spec.reduction, &stage->reduction);
    case RAPEL_STAGE_TRANSFORM:
        return compile_axis_transform(builder, spec.transform, &stage->spectrum);
    case RAPEL_STAGE_PRODUCT: return compile_product(builder, spec.product, &stage->product);
    case RAPEL_STAGE_SCALE:
        return builder.upload_rounded(spec.scaling.factors, rapel_factor_count(&spec.scaling),
                                      &stage->factors);
    case RAPEL_STAGE_RHS_STENCIL:
        return compile_rhs_stencil(builder, spec.rhs_stencil, &stage->rhs_stencil);
    case RAPEL_STAGE_LOAD: return upload_scales(builder, stage->spec.load.source);
    case RAPEL_STAGE_WALLS: return RAPEL_OK;
    case RAPEL_STAGE_SYLVESTER: break;
    }
    return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "backend: wide stencils run only on RAPEL_CPU");
}

bool absorb(Stage &stage, const rapel_stage &next) {
    if (next.kind != RAPEL_STAGE_WALLS || stage.spec.kind != RAPEL_STAGE_DECOMPOSE ||
        stage.spec.decomposition.is_facr2 || !is_on_chip(stage.decomposition.route))
        return false;
    stage.decomposition.walls = next.walls;
    return true;
}

rapel_status run_stage(const LaunchContext &run, const Stage &stage) {
    switch (stage.spec.kind) {
    case RAPEL_STAGE_DECOMPOSE:
        return stage.spec.decomposition.is_facr2 ? run_facr2(run, stage.facr2)
                                                 : run_decomposition(run, stage.decomposition);
    case RAPEL_STAGE_REDUCE: return run_reduction(run, stage.reduction);
    case RAPEL_STAGE_TRANSFORM:
        return run_axis_transform(run, stage.spec.transform, stage.spectrum, nullptr);
    case RAPEL_STAGE_PRODUCT: return run_product(run, stage.product);
    case RAPEL_STAGE_SCALE: return scale(run, stage.spec.scaling, stage.factors);
    case RAPEL_STAGE_RHS_STENCIL: return apply_rhs_stencil(run, stage.rhs_stencil);
    case RAPEL_STAGE_LOAD: return load(run, stage.spec.load);
    default: return write_walls(run, stage.spec.walls);
    }
}

} // namespace rapel
