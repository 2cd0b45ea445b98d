#include "api/plan.h"
#include "backend/simd/kernels.h"
#include "stages/cuda_module.h"

#include <stdlib.h>
#include <strings.h>

static const char *setting(const char *variable) {
    const char *value = getenv(variable); // NOLINT(concurrency-mt-unsafe): nothing here sets it
    return value && *value ? value : "auto";
}

static rapel_status choose_isa(rapel_plan *plan) {
    rapel_isa isa = plan->options.isa;
    const char *field = isa == RAPEL_ISA_AUTO ? "RAPEL_ISA" : "isa";
    if (isa == RAPEL_ISA_AUTO) {
        const char *name = setting(field);
        while (isa <= RAPEL_ISA_AVX512 && strcasecmp(name, rapel_isa_name(isa)) != 0) isa++;
        if (isa > RAPEL_ISA_AVX512)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "RAPEL_ISA: is \"%.40s\", but must be auto, baseline, avx2 or avx512",
                              name);
    }
    if (isa > rapel_widest_isa())
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "%s: this processor lacks %s; it runs up to %s",
                          field, rapel_isa_name(isa), rapel_isa_name(rapel_widest_isa()));
    plan->separable.target.isa = isa == RAPEL_ISA_AUTO ? rapel_widest_isa() : isa;
    return RAPEL_OK;
}

static rapel_status wanted_backend(const rapel_options *options, rapel_backend *backend) {
    *backend = options->backend;
    if (options->memory == RAPEL_DEVICE) {
        if (*backend == RAPEL_CPU)
            return RAPEL_FAIL(
                RAPEL_ERROR_ARGUMENT,
                "memory: the CPU backend cannot reach RAPEL_DEVICE arrays; use RAPEL_CUDA");
        *backend = RAPEL_CUDA;
    }
    if (options->tridiagonal_solver == RAPEL_CUSPARSE) {
        if (*backend == RAPEL_CPU)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "tridiagonal_solver: RAPEL_CUSPARSE needs the backend RAPEL_CUDA");
        *backend = RAPEL_CUDA;
    }
    if (options->transform_engine != RAPEL_TRANSFORM_AUTO) {
        if (*backend == RAPEL_CPU)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "transform_engine: names one of the backend RAPEL_CUDA");
        *backend = RAPEL_CUDA;
    }
    if (*backend != RAPEL_BACKEND_AUTO) return RAPEL_OK;
    const char *name = setting("RAPEL_BACKEND");
    for (; *backend <= RAPEL_CUDA; ++*backend)
        if (strcasecmp(name, rapel_backend_name(*backend)) == 0) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                      "RAPEL_BACKEND: is \"%.40s\", but must be auto, cpu or cuda", name);
}

rapel_status rapel_wanted_backend(rapel_plan *plan, rapel_backend *wanted) {
    RAPEL_TRY(wanted_backend(&plan->options, wanted));
    if (*wanted == RAPEL_BACKEND_AUTO) *wanted = RAPEL_CPU;
    return choose_isa(plan);
}

rapel_status rapel_use_backend(rapel_plan *plan, rapel_backend backend) {
    plan->backend = backend;
    plan->separable.backend = &rapel_cpu_backend;
    plan->separable.target.host_grid = NULL;
    if (backend == RAPEL_CPU) return RAPEL_OK;
    const rapel_cuda_module *module = NULL;
    RAPEL_TRY(rapel_load_cuda_module(&module));
    RAPEL_TRY(module->open_device(plan->options.device, &plan->separable.facts.device));
    plan->separable.target.device = RAPEL_DEVICE_NUMBER(plan->separable.facts.device);
    plan->host_inspector = plan->separable;
    plan->host_inspector.target.threads = 1;
    plan->separable.backend = module->backend;
    if (rapel_plan_is_staged(plan)) plan->separable.target.host_grid = &plan->grid;
    return RAPEL_OK;
}

rapel_status rapel_check_pointer(const rapel_plan *plan, const void *pointer, const char *name) {
    const int64_t size = rapel_real_size(plan->options.precision);
    if ((uintptr_t)pointer % (uintptr_t)size != 0)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "%s: is not aligned to its %d-byte elements", name,
                          (int)size);
    if (!pointer || !plan->separable.backend->check_pointer || plan->separable.target.estimating)
        return RAPEL_OK;
    return plan->separable.backend->check_pointer(plan->separable.facts.device, pointer, name,
                                                  plan->options.memory == RAPEL_DEVICE);
}
