/* Device memory, from the CUDA runtime, its emulator, or in a build without either from nowhere. */
#pragma once

#include <stddef.h>

void *device_allocate(size_t bytes);
void device_free(void *memory);

/* Both have finished when they return. */
void device_upload(void *to, const void *from, size_t bytes);
void device_download(void *to, const void *from, size_t bytes);
