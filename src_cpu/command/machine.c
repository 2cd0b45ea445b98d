#include "command/machine.h"

#include "command/arguments.h"
#include "command/command.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

/* What follows `key` and a colon on its line. Returns false if there is no such line. */
static bool read_line(const char *path, const char *key, char *value, size_t size) {
    FILE *file = fopen(path, "r");
    char line[512];
    bool found = false;
    while (file && !found && fgets(line, sizeof line, file))
        found = strncmp(line, key, strlen(key)) == 0;
    if (file) (void)fclose(file);
    if (!found) return false;
    const char *start = line + strlen(key) + strspn(line + strlen(key), " \t:");
    (void)snprintf(value, size, "%.*s", (int)strcspn(start, "\n"), start);
    return true;
}

static double find_memory(void) {
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;
    char text[64];
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = fmin(bytes, (double)limit.rlim_cur);
    if (read_line("/sys/fs/cgroup/memory.max", "", text, sizeof text) && strtod(text, NULL) > 0)
        bytes = fmin(bytes, strtod(text, NULL));
    return bytes;
}

static const char *advice_for(const char *reason) {
    if (strstr(reason, "libcufft"))
        return "Install cuFFT from the CUDA toolkit, or put its folder on LD_LIBRARY_PATH.";
    if (strstr(reason, "another release"))
        return "Install the library and its CUDA module together, and unset RAPEL_CUDA_MODULE.";
    if (strstr(reason, "did not load"))
        return "Build and install rapel again with CUDA 12 or later, with nvcc on the PATH; or "
               "name "
               "the module in RAPEL_CUDA_MODULE.";
    if (strstr(reason, "driver version"))
        return "Install NVIDIA's driver, or update it until nvidia-smi shows the module's CUDA "
               "version. A container must be started with the GPU.";
    if (strstr(reason, "cannot run the kernels")) return "Then install rapel again.";
    if (strstr(reason, "there is no device")) return "Name another with --device.";
    return "See that nvidia-smi lists a GPU, and that CUDA_VISIBLE_DEVICES does not hide it.";
}

static rapel_status try_device(int device) {
    const rapel_problem problem = {.dims = 2, .axis = {{.n = 8, .hi = 1}, {.n = 8, .hi = 1}}};
    const rapel_options options = {
        .method = RAPEL_BUNEMAN, .memory = RAPEL_DEVICE, .device = RAPEL_DEVICE_NUMBER(device)};
    rapel_plan_info info;
    return rapel_plan_estimate(&info, &problem, &options);
}

machine survey_machine(rapel_backend wanted, int device) {
    machine here = {.memory_bytes = find_memory(), .device = device, .advice = ""};
    const rapel_problem large = {.dims = 2, .axis = {{.n = 4096, .hi = 1}, {.n = 4096, .hi = 1}}};
    const rapel_problem wide = {.dims = 2,
                                .axis = {{.n = 16, .hi = 1, .centering = RAPEL_NODES},
                                         {.n = 16, .hi = 1, .centering = RAPEL_NODES}},
                                .order = 8};
    const rapel_options on_cpu = {.backend = RAPEL_CPU};
    rapel_plan_info info = {.threads = 1};
    rapel_plan *plan = NULL;
    if (!read_line("/proc/cpuinfo", "model name", here.processor, sizeof here.processor))
        (void)snprintf(here.processor, sizeof here.processor, "unnamed processor");
    rapel_plan_estimate(&info, &large, &on_cpu);
    here.isa = info.isa;
    here.threads = info.threads;
    here.has_lapack = rapel_plan_create(&plan, &wide, &on_cpu) != RAPEL_ERROR_UNSUPPORTED;
    rapel_plan_destroy(plan);
    if (wanted == RAPEL_CPU) return here;
    if (try_device(device) == RAPEL_OK &&
        rapel_device_get_info(device, &here.device_info) == RAPEL_OK &&
        rapel_load_cuda_module(&here.cuda) == RAPEL_OK)
        return here;
    const char *reason = rapel_last_error();
    (void)snprintf(here.why_no_cuda, sizeof here.why_no_cuda, "%s",
                   strchr(reason, ':') ? strchr(reason, ':') + 2 : reason);
    here.advice = advice_for(here.why_no_cuda);
    return here;
}

bool is_emulated(const machine *here, rapel_backend backend) {
    return backend == RAPEL_CUDA && here->cuda && here->cuda->tools->is_emulated;
}

static void describe_cuda(const machine *here) {
    const rapel_cuda_module *module = NULL;
    int versions[2] = {0};
    if (rapel_load_cuda_module(&module) == RAPEL_OK) {
        module->tools->get_versions(&versions[0], &versions[1]);
        say("module   built with CUDA %d.%d; ", versions[0] / 1000, versions[0] % 1000 / 10);
        if (module->tools->is_emulated)
            say("EMULATED on the CPU\n");
        else if (versions[1] > 0)
            say("the driver supports %d.%d\n", versions[1] / 1000, versions[1] % 1000 / 10);
        else
            say("there is no driver\n");
    }
    for (int device = 0; device < rapel_device_count(); device++) {
        rapel_device_info info;
        if (rapel_device_get_info(device, &info) != RAPEL_OK) continue;
        say("cuda:%-3d %s, sm_%d%d, %.1f GiB\n", device, info.name, info.major, info.minor,
            (double)info.memory_bytes / (1 << 30));
    }
    if (!here->cuda) say("cuda     cannot run: %s\n         %s\n", here->why_no_cuda, here->advice);
}

void describe_machine(const machine *here) {
    struct utsname system = {0};
    (void)uname(&system);
    say("rapel    %s on %s %s %s\n", rapel_version(), system.sysname, system.release,
        system.machine);
    say("cpu      %s, %s, %d thread%s, %.1f GiB\n", here->processor, rapel_isa_name(here->isa),
        here->threads, here->threads == 1 ? "" : "s", here->memory_bytes / (1 << 30));
    say("lapack   %s\n",
        here->has_lapack ? "yes" : "no, so masks iterate, and wide stencils are refused");
    if (here->cuda || here->why_no_cuda[0]) describe_cuda(here);
}

int refuse_cuda(const machine *here) {
    return complain(STATUS_FAILED, "--backend cuda: %s. %s", here->why_no_cuda, here->advice);
}

int run_info(int count, char **words) {
    int device = 0;
    const flag flags[] = {
        {"device", "a number from 0", "the GPU to try; default 0", read_device, &device}};
    const int status =
        read_flags(count, words, "rapel info: what can run on this machine.", flags, COUNT(flags));
    if (status != GO_ON) return status;
    const machine here = survey_machine(RAPEL_BACKEND_AUTO, device);
    describe_machine(&here);
    return STATUS_OK;
}
