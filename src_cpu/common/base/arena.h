/* All host memory comes from arenas, which count it and free it at once. */
#pragma once

#include "base/error.h"
#include "base/numbers.h"

enum { RAPEL_ALIGNMENT = 64 };

typedef struct {
    struct rapel_arena_block *blocks;
    int64_t bytes;
    bool estimating; /* bulk memory is counted but not allocated */
    bool failed;     /* an allocation failed; lists report through this */
} rapel_arena;

/* Zeroed and aligned. On failure: NULL, with the message set. */
void *rapel_arena_allocate(rapel_arena *arena, int64_t count, int64_t size);

/* For tables and workspace: not zeroed, and *memory stays NULL while estimating. */
rapel_status rapel_arena_bulk(rapel_arena *arena, int64_t count, int64_t size, void **memory);

void rapel_arena_release(rapel_arena *arena);

/* Memory and swap of this machine. */
int64_t rapel_machine_bytes(void);

#define RAPEL_NEW(pointer, arena, count)                                                           \
    do {                                                                                           \
        (pointer) =                                                                                \
            (__typeof__(&*(pointer)))rapel_arena_allocate(arena, count, sizeof *(pointer));        \
        if (!(pointer)) return RAPEL_ERROR_MEMORY;                                                 \
    } while (0)

/* Repoints `pointer` at a copy of its items in the arena. */
#define RAPEL_KEEP(pointer, arena, count)                                                          \
    do {                                                                                           \
        (pointer) = rapel_arena_copy(arena, pointer, count, sizeof *(pointer));                    \
        if (!(pointer)) return RAPEL_ERROR_MEMORY;                                                 \
    } while (0)

void *rapel_arena_copy(rapel_arena *arena, const void *items, int64_t count, int64_t size);

/* A growing array. A push that fails is dropped; check rapel_arena_status before reading. */
typedef struct {
    rapel_arena *arena;
    void *items;
    int64_t item_size, count, capacity;
} rapel_list;

static inline rapel_list rapel_list_of(int64_t item_size, rapel_arena *arena) {
    const rapel_list list = {arena, NULL, item_size, 0, 0};
    return list;
}

#define RAPEL_LIST(type, arena) rapel_list_of(sizeof(type), arena)

void rapel_list_push(rapel_list *list, const void *item);

/* A copy of exactly the list's items in another arena, or NULL. */
void *rapel_list_keep(const rapel_list *list, rapel_arena *arena);

static inline rapel_status rapel_arena_status(const rapel_arena *arena) {
    return arena->failed ? RAPEL_ERROR_MEMORY : RAPEL_OK;
}
