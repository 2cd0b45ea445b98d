#include "api/plan.h"
#include "kernels/kernels.h"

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
    plan->target.isa = isa == RAPEL_ISA_AUTO ? rapel_widest_isa() : isa;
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
    if (*backend != RAPEL_BACKEND_AUTO) return RAPEL_OK;
    const char *name = setting("RAPEL_BACKEND");
    for (; *backend <= RAPEL_CUDA; ++*backend)
        if (strcasecmp(name, rapel_backend_name(*backend)) == 0) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                      "RAPEL_BACKEND: is \"%.40s\", but must be auto, cpu or cuda", name);
}

rapel_status rapel_choose_backend(rapel_plan *plan) {
    rapel_backend wanted = RAPEL_BACKEND_AUTO;
    RAPEL_TRY(wanted_backend(&plan->options, &wanted));
    if (wanted == RAPEL_CUDA)
        return RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE, "backend: this build has no CUDA module");
    plan->backend = &rapel_cpu_backend;
    plan->info.backend = RAPEL_CPU;
    return choose_isa(plan);
}
