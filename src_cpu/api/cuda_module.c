#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): dladdr
#include "stages/cuda_module.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char file_name[] = "librapel_cuda-" RAPEL_VERSION_TEXT ".so";

static pthread_once_t once = PTHREAD_ONCE_INIT;
static const rapel_cuda_module *loaded;
static char reason[400];

static void report(const char *message) {
    rapel_set_message("%s", message);
}

/* RAPEL_CUDA_MODULE, or else beside this code, or else wherever the loader looks. */
static const char *find_module(char beside[PATH_MAX]) {
    const bool privileged = getuid() != geteuid() || getgid() != getegid();
    const char *chosen =
        privileged ? NULL : getenv("RAPEL_CUDA_MODULE"); // NOLINT(concurrency-mt-unsafe)
    if (chosen && *chosen) return chosen;
    Dl_info own;
    char resolved[PATH_MAX];
    if (!dladdr(file_name, &own) || !realpath(own.dli_fname, resolved)) return file_name;
    const int folder = (int)(strrchr(resolved, '/') - resolved);
    const int length = snprintf(beside, PATH_MAX, "%.*s/%s", folder, resolved, file_name);
    return length < PATH_MAX && access(beside, F_OK) == 0 ? beside : file_name;
}

/* It stays loaded: the CUDA runtime does not survive being unloaded. */
static void load(void) {
    char beside[PATH_MAX];
    void *library = dlopen(find_module(beside), RTLD_NOW | RTLD_LOCAL);
    void *symbol = library ? dlsym(library, "rapel_cuda_module_open") : NULL;
    rapel_cuda_module_opener *open_module = NULL;
    memcpy(&open_module, &symbol, sizeof symbol);
    if (open_module) loaded = open_module(RAPEL_VERSION_TEXT, report);
    (void)snprintf(reason, sizeof reason, "%s",
                   symbol ? "it belongs to another release"
                          : dlerror()); // NOLINT(concurrency-mt-unsafe)
}

rapel_status rapel_load_cuda_module(const rapel_cuda_module **module) {
    pthread_once(&once, load);
    *module = loaded;
    return loaded ? RAPEL_OK
                  : RAPEL_FAIL(RAPEL_ERROR_NO_DEVICE, "backend: the CUDA module did not load: %s",
                               reason);
}
