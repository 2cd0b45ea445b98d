/* Failure: a status for the program and a per-thread message for the person. */
#pragma once

#include "rapel.h"

enum { RAPEL_MESSAGE_SIZE = 512 };

/* What librapel exports for its optional libraries alone. */
#ifdef RAPEL_EXPORT_INTERNALS
#define RAPEL_INTERNAL RAPEL_API
#else
#define RAPEL_INTERNAL
#endif

RAPEL_INTERNAL __attribute__((format(printf, 1, 2))) void rapel_set_message(const char *format,
                                                                            ...);
const char *rapel_message(void);

#define RAPEL_FAIL(status, ...) (rapel_set_message(__VA_ARGS__), (status))

/* Arenas own all memory, so an early return never leaks. */
#define RAPEL_TRY(call)                                                                            \
    do {                                                                                           \
        const rapel_status try_status = (call);                                                    \
        if (try_status != RAPEL_OK) return try_status;                                             \
    } while (0)
