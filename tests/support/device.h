/* Device memory, from the CUDA runtime, its emulator, or in a build without either from nowhere. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void *device_allocate(size_t bytes);
void device_free(void *memory);

/* Both have finished when they return. */
void device_upload(void *to, const void *from, size_t bytes);
void device_download(void *to, const void *from, size_t bytes);

bool is_device_memory(const void *memory);

/* As a CUDA-aware MPI copies: without waiting for the caller's streams. */
void device_copy_apart(void *to, const void *from, size_t bytes, bool upward);

/* Under the emulator, makes the n-th call from now fail; zero for none. */
void device_fail_call(int64_t n);
bool device_has_failed_call(void);
