// Loads one of NVIDIA's libraries when a plan first needs it. Linking it would cost every process
// its memory, and would decide which copy the rest of that process gets: CUDA 12 and 13 give their
// cuSPARSE the same name.
#pragma once

#include <dlfcn.h>

#include <cstdio>

namespace rapel {

class Library {
public:
    // Takes the copy that the program already uses, if there is one with this symbol.
    Library(const char *name, int major, const char *symbol) {
        char file[32];
        (void)std::snprintf(file, sizeof file, "lib%s.so.%d", name, major);
        if (dlsym(RTLD_DEFAULT, symbol) == nullptr) handle = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    }

    template <typename Call>
    void find(Call &call, const char *symbol) {
        call = reinterpret_cast<Call>(dlsym(handle != nullptr ? handle : RTLD_DEFAULT, symbol));
        found_all = found_all && call != nullptr;
    }

    bool is_complete() const { return found_all; }

private:
    void *handle = nullptr;
    bool found_all = true;
};

} // namespace rapel
