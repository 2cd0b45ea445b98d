/* rapel bench: times every combination of the sizes, batches, precisions, methods and threads that
 * it is given. */
#include "command/bench_report.h"
#include "command/command.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name;
    rapel_options options;
} solver;

/* Those that name an engine are the device's. */
static const solver solvers[] = {
    {"auto"},
    {"fourier", {.method = RAPEL_FOURIER}},
    {"buneman", {.method = RAPEL_BUNEMAN}},
    {"buneman_compact", {.method = RAPEL_BUNEMAN_COMPACT}},
    {"facr", {.method = RAPEL_FACR}},
    {"fourier/on_chip", {.method = RAPEL_FOURIER, .transform_engine = RAPEL_ON_CHIP}},
    {"facr/on_chip", {.method = RAPEL_FACR, .transform_engine = RAPEL_ON_CHIP}},
    {"fourier/cusparse", {.method = RAPEL_FOURIER, .tridiagonal_solver = RAPEL_CUSPARSE}},
    {"buneman/cusparse", {.method = RAPEL_BUNEMAN, .tridiagonal_solver = RAPEL_CUSPARSE}}};
enum { ALL_SOLVERS = COUNT(solvers), FIRST_OF_DEVICE = 5 };

static const char *const boundary_names[] = {"dirichlet", "neumann", "periodic",
                                             "dirichlet-neumann", "neumann-dirichlet"};
static const rapel_boundary boundary_pairs[][2] = {{RAPEL_DIRICHLET, RAPEL_DIRICHLET},
                                                   {RAPEL_NEUMANN, RAPEL_NEUMANN},
                                                   {RAPEL_PERIODIC, RAPEL_PERIODIC},
                                                   {RAPEL_DIRICHLET, RAPEL_NEUMANN},
                                                   {RAPEL_NEUMANN, RAPEL_DIRICHLET}};
static const char *const centering_names[] = {"cells|cell", "nodes|node"};

typedef struct {
    size_sweep sizes;
    number_sweep boundaries, centerings; /* one for all axes, or one for each */
    number_sweep precisions, batches, solvers, threads;
    bool compares; /* all solvers, so that one's refusal is no failure */
    double lambda, seconds;
    rapel_backend backend;
    int device;
    machine here;
    bench_report report;
} request;

static bool read_boundaries(const char *text, void *chosen) {
    ((number_sweep *)chosen)->count = 0;
    return read_names(text, boundary_names, COUNT(boundary_names), chosen);
}

static bool read_centerings(const char *text, void *chosen) {
    ((number_sweep *)chosen)->count = 0;
    return read_names(text, centering_names, COUNT(centering_names), chosen);
}

static bool read_precisions(const char *text, void *chosen) {
    static const char *const names[] = {"double|f64|float64|fp64|64",
                                        "float|single|f32|float32|fp32|32"};
    return read_names(text, names, COUNT(names), chosen);
}

static bool read_solvers(const char *text, void *target) {
    request *asked = target;
    const char *names[ALL_SOLVERS + 1] = {[ALL_SOLVERS] = "all"};
    for (int i = 0; i < ALL_SOLVERS; i++) names[i] = solvers[i].name;
    if (!read_names(text, names, COUNT(names), &asked->solvers)) return false;
    for (int i = 0; i < asked->solvers.count; i++)
        asked->compares = asked->compares || asked->solvers.value[i] == ALL_SOLVERS;
    return true;
}

static bool read_seconds(const char *text, void *seconds) {
    return read_real(text, seconds) && *(double *)seconds > 0;
}

static int read_request(int count, char **words, request *asked) {
    const flag flags[] = {
        {"size", "a size like 512 (a square), 512x256, 512,256 or 256^3, or a range like 256..2048",
         "points on each axis. The FIRST axis is the fastest in memory. Repeat it to sweep",
         read_sizes, &asked->sizes},
        {"boundary", "dirichlet, neumann, periodic, dirichlet-neumann or neumann-dirichlet",
         "for all axes, or for each with commas between them; default neumann", read_boundaries,
         &asked->boundaries},
        {"centering", "cells or nodes", "likewise; default cells", read_centerings,
         &asked->centerings},
        {"lambda", "a number", "in laplacian(u) + lambda u = f, at a spacing of one; default 0",
         read_real, &asked->lambda},
        {"precision", "double, float or double,float", "default double", read_precisions,
         &asked->precisions},
        {"batch", "a number from 1, a list like 1,10,100, or a range like 1..64",
         "grids in one call; a range doubles", read_numbers, &asked->batches},
        {"method",
         "all, auto, fourier, buneman, buneman_compact or facr; on cuda also fourier/on_chip, "
         "facr/on_chip, fourier/cusparse or buneman/cusparse",
         "one or several, with commas between them; default auto", read_solvers, asked},
        {"backend", "cpu, cuda or all", "default: all that can run", read_backend, &asked->backend},
        {"threads", "a number from 1, a list like 1,2,6, or a range like 1..16",
         "the most that the CPU uses; default all", read_numbers, &asked->threads},
        {"device", "a number from 0", "the GPU; default 0", read_device, &asked->device},
        {"seconds", "a number above 0", "spent on each timing; default 0.25", read_seconds,
         &asked->seconds},
        {"json", NULL, "print one object in Google Benchmark's form", read_switch,
         &asked->report.as_json}};
    return read_flags(count, words,
                      "rapel bench: times solves and checks their answers. Without --size it runs "
                      "a standard sweep.",
                      flags, COUNT(flags));
}

static void default_to(number_sweep *sweep, int64_t value) {
    if (sweep->count == 0) sweep->value[sweep->count++] = value;
}

static void add_words(char *text, size_t size, const number_sweep *chosen,
                      const char *const *names) {
    for (int i = 0; i < chosen->count; i++) {
        const char *name = names[chosen->value[i]];
        (void)snprintf(text + strlen(text), size - strlen(text), "%.*s%s", (int)strcspn(name, "|"),
                       name, i + 1 < chosen->count ? "," : " ");
    }
}

static void fill_defaults(request *asked) {
    const bool is_slow = is_emulated(&asked->here, RAPEL_CUDA);
    if (asked->sizes.count == 0) {
        read_sizes(is_slow ? "64..128" : "256..2048", &asked->sizes);
        read_sizes(is_slow ? "32^3" : "64^3..256^3", &asked->sizes);
    }
    default_to(&asked->boundaries, 1);
    default_to(&asked->centerings, RAPEL_CELLS);
    default_to(&asked->precisions, RAPEL_F64);
    default_to(&asked->batches, 1);
    default_to(&asked->solvers, 0);
    default_to(&asked->threads, 0);
    for (int i = 0; i < ALL_SOLVERS && asked->compares; i++) asked->solvers.value[i] = i;
    if (asked->compares) asked->solvers.count = ALL_SOLVERS;
    char *text = asked->report.problem;
    add_words(text, sizeof asked->report.problem, &asked->boundaries, boundary_names);
    add_words(text, sizeof asked->report.problem, &asked->centerings, centering_names);
    (void)snprintf(text + strlen(text), sizeof asked->report.problem - strlen(text),
                   "with lambda %g", asked->lambda);
}

static rapel_problem box_for(const request *asked, grid_size size) {
    rapel_axis axes[3] = {{0}};
    for (int axis = 0; axis < size.dims; axis++) {
        const int64_t pair = asked->boundaries.value[asked->boundaries.count > 1 ? axis : 0];
        memcpy(axes[axis].boundary, boundary_pairs[pair], sizeof *boundary_pairs);
        axes[axis].centering =
            (rapel_centering)asked->centerings.value[asked->centerings.count > 1 ? axis : 0];
    }
    return box_of(size, axes, asked->lambda);
}

static int count_variants(const request *asked) {
    return asked->batches.count * asked->precisions.count * asked->solvers.count *
           asked->threads.count;
}

/* Returns NULL for a variant that means nothing on this back end. */
static const solver *variant_of(const request *asked, rapel_backend backend, int number,
                                rapel_options *options) {
    enum { SWEEPS = 4 };
    const number_sweep *const sweeps[SWEEPS] = {&asked->threads, &asked->solvers,
                                                &asked->precisions, &asked->batches};
    const bool on_cpu = backend == RAPEL_CPU;
    int64_t chosen[SWEEPS];
    if (!on_cpu && number % asked->threads.count > 0) return NULL;
    for (int i = 0; i < SWEEPS; number /= sweeps[i++]->count)
        chosen[i] = sweeps[i]->value[number % sweeps[i]->count];
    *options = solvers[chosen[1]].options;
    options->backend = backend;
    options->memory = on_cpu ? RAPEL_HOST : RAPEL_DEVICE;
    options->device = on_cpu ? 0 : RAPEL_DEVICE_NUMBER(asked->device);
    options->threads = on_cpu ? (int)chosen[0] : 0;
    options->precision = (rapel_precision)chosen[2];
    options->batch = chosen[3];
    return on_cpu && chosen[1] >= FIRST_OF_DEVICE ? NULL : &solvers[chosen[1]];
}

/* The host holds f and u, and the known problem in double. */
static int check_room(const request *asked, grid_size size, const rapel_options *options,
                      const rapel_plan_info *plan) {
    double points = 1;
    for (int axis = 0; axis < size.dims; axis++) points *= (double)size.n[axis];
    const double arrays =
        2 * points * (double)options->batch * (double)rapel_real_size(options->precision);
    const double needed[] = {arrays + 2 * points * sizeof(double) + (double)plan->host_bytes,
                             options->backend == RAPEL_CUDA ? arrays + (double)plan->device_bytes
                                                            : 0};
    const double there[] = {asked->here.memory_bytes, (double)asked->here.device_info.memory_bytes};
    for (int place = 0; place < 2; place++)
        if (needed[place] > there[place])
            return complain(STATUS_FAILED,
                            "--size %s --batch %lld: does not fit: it needs %.3g GiB of %s memory, "
                            "and there are %.3g",
                            name_of_size(size).text, (long long)options->batch,
                            needed[place] / (1 << 30), place == 0 ? "host" : "device",
                            there[place] / (1 << 30));
    return GO_ON;
}

static int check_size(const request *asked, rapel_backend backend, grid_size size) {
    if (asked->boundaries.count > 1 && asked->boundaries.count != size.dims)
        return complain(STATUS_MISUSED,
                        "--boundary: takes one kind, or one for each axis of --size %s",
                        name_of_size(size).text);
    if (asked->centerings.count > 1 && asked->centerings.count != size.dims)
        return complain(STATUS_MISUSED,
                        "--centering: takes one kind, or one for each axis of --size %s",
                        name_of_size(size).text);
    const rapel_problem box = box_for(asked, size);
    for (int number = 0; number < count_variants(asked); number++) {
        rapel_options options;
        rapel_plan_info plan = {0};
        const solver *chosen = variant_of(asked, backend, number, &options);
        if (!chosen) continue;
        if (check_room(asked, size, &options, &plan) != GO_ON) return STATUS_FAILED;
        const rapel_status status = rapel_plan_estimate(&plan, &box, &options);
        if (status != RAPEL_OK && (status != RAPEL_ERROR_UNSUPPORTED || !asked->compares))
            return complain(STATUS_FAILED, "--size %s --method %s: %s", name_of_size(size).text,
                            chosen->name, rapel_last_error());
        if (check_room(asked, size, &options, &plan) != GO_ON) return STATUS_FAILED;
    }
    return GO_ON;
}

/* Returns whether all is well. */
static bool time_variant(request *asked, bench_row row, job work) {
    const double seconds = is_emulated(&asked->here, work.options.backend) ? 0 : asked->seconds;
    rapel_status status = begin_job(&work, &asked->here);
    if (status == RAPEL_OK) status = measure(&work, seconds, &row.found);
    char refusal[RAPEL_MESSAGE_SIZE];
    (void)snprintf(refusal, sizeof refusal, "%.*s", (int)strcspn(rapel_last_error(), ";"),
                   rapel_last_error());
    row.work = &work;
    row.refusal = status == RAPEL_OK ? NULL : refusal;
    add_row(&asked->report, &row);
    end_job(&work);
    return status == RAPEL_OK ? row.found.error <= row.found.allowed
                              : status == RAPEL_ERROR_UNSUPPORTED;
}

static int time_size(request *asked, rapel_backend backend, grid_size size) {
    const rapel_problem box = box_for(asked, size);
    known_problem known;
    int status =
        manufacture(&box, 0, &known) == RAPEL_OK
            ? GO_ON
            : complain(STATUS_FAILED, "--size %s: %s", name_of_size(size).text, rapel_last_error());
    int failures = 0;
    for (int number = 0; number < count_variants(asked) && status == GO_ON; number++) {
        job work = {&known};
        const solver *chosen = variant_of(asked, backend, number, &work.options);
        if (chosen) failures += !time_variant(asked, (bench_row){size, chosen->name}, work);
    }
    free_known(&known);
    if (failures > 0)
        status =
            complain(STATUS_FAILED,
                     "--size %s: %d of the solves failed or gave a wrong answer; run rapel check",
                     name_of_size(size).text, failures);
    return status;
}

/* Naming an engine of the device asks for the device. */
static int choose_backend(request *asked) {
    bool names_device = false;
    for (int i = 0; i < asked->solvers.count && !asked->compares; i++)
        names_device = names_device || asked->solvers.value[i] >= FIRST_OF_DEVICE;
    if (names_device && asked->backend == RAPEL_CPU)
        return complain(
            STATUS_MISUSED,
            "--method: on the CPU it takes all, auto, fourier, buneman, buneman_compact or facr");
    asked->here = survey_machine(asked->backend, asked->device);
    return !asked->here.cuda && (names_device || asked->backend == RAPEL_CUDA)
               ? refuse_cuda(&asked->here)
               : GO_ON;
}

int run_bench(int count, char **words) {
    request asked = {.seconds = 0.25};
    int status = read_request(count, words, &asked);
    if (status == GO_ON) status = choose_backend(&asked);
    if (status != GO_ON) return status;
    fill_defaults(&asked);
    const rapel_backend first = asked.backend == RAPEL_CUDA ? RAPEL_CUDA : RAPEL_CPU;
    const rapel_backend last = asked.here.cuda ? RAPEL_CUDA : RAPEL_CPU;
    for (rapel_backend backend = first; backend <= last; backend++)
        for (int i = 0; i < asked.sizes.count && status == GO_ON; i++)
            status = check_size(&asked, backend, asked.sizes.size[i]);
    if (status != GO_ON) return status;
    asked.report.here = &asked.here;
    begin_report(&asked.report);
    for (rapel_backend backend = first; backend <= last; backend++)
        for (int i = 0; i < asked.sizes.count; i++)
            if (time_size(&asked, backend, asked.sizes.size[i]) != GO_ON) status = STATUS_FAILED;
    end_report(&asked.report);
    return status == GO_ON ? STATUS_OK : status;
}
