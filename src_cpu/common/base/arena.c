#include "base/arena.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/mman.h>
#include <sys/sysinfo.h>
#endif

struct rapel_arena_block {
    struct rapel_arena_block *next;
};

int64_t rapel_machine_bytes(void) {
#ifdef __linux__
    struct sysinfo machine;
    if (sysinfo(&machine) != 0) return INT64_MAX;
    return rapel_size_times((int64_t)(machine.totalram + machine.totalswap), machine.mem_unit);
#else
    const long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? rapel_size_times(pages, sysconf(_SC_PAGESIZE)) : INT64_MAX;
#endif
}

/* An overcommitting system would grant more than it has, then kill the process. */
static bool could_fit(int64_t bytes) {
    const int64_t surely_fits = INT64_C(1) << 26;
    return bytes < surely_fits || bytes < rapel_machine_bytes();
}

/* Large blocks are streamed through, which small pages interrupt. This is only a hint. */
static void ask_for_huge_pages(char *start, int64_t bytes) {
#ifdef MADV_HUGEPAGE
    const int64_t page = INT64_C(1) << 21;
    const int64_t skipped = (int64_t)(-(uintptr_t)start % page);
    if (bytes - skipped >= page)
        (void)madvise(start + skipped, (size_t)((bytes - skipped) / page * page), MADV_HUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

static void *allocate(rapel_arena *arena, int64_t bytes) {
    const int64_t padded = rapel_size_plus(bytes, RAPEL_ALIGNMENT + sizeof(void *));
    struct rapel_arena_block *block = NULL;
    if (!arena->failed && could_fit(rapel_size_plus(padded, arena->estimating ? 0 : arena->bytes)))
        block = malloc((size_t)padded);
    if (!block) {
        if (!arena->failed)
            rapel_set_message("out of host memory: the plan needs %" PRId64 " more bytes", bytes);
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    arena->bytes = rapel_size_plus(arena->bytes, bytes);
    char *start = (char *)(block + 1);
    ask_for_huge_pages(start, bytes);
    return start + -(uintptr_t)start % RAPEL_ALIGNMENT;
}

void *rapel_arena_allocate(rapel_arena *arena, int64_t count, int64_t size) {
    const int64_t bytes = rapel_size_times(count, size);
    void *memory = allocate(arena, bytes);
    return memory ? memset(memory, 0, (size_t)bytes) : NULL;
}

void *rapel_arena_copy(rapel_arena *arena, const void *items, int64_t count, int64_t size) {
    void *copy = allocate(arena, rapel_size_times(count, size));
    return copy && count > 0 ? memcpy(copy, items, (size_t)(count * size)) : copy;
}

rapel_status rapel_arena_bulk(rapel_arena *arena, int64_t count, int64_t size, void **memory) {
    const int64_t bytes = rapel_size_times(count, size);
    if (arena->estimating) {
        arena->bytes = rapel_size_plus(arena->bytes, bytes);
        *memory = NULL;
        return RAPEL_OK;
    }
    *memory = allocate(arena, bytes);
    return rapel_arena_status(arena);
}

void rapel_arena_release(rapel_arena *arena) {
    /* The arena may live in one of its own blocks. */
    struct rapel_arena_block *block = arena->blocks;
    *arena = (rapel_arena){.estimating = arena->estimating};
    while (block) {
        struct rapel_arena_block *next = block->next;
        free(block);
        block = next;
    }
}

static void *copy_items(const rapel_list *list, rapel_arena *arena, int64_t capacity) {
    void *items = allocate(arena, rapel_size_times(capacity, list->item_size));
    if (items && list->count > 0)
        memcpy(items, list->items, (size_t)(list->count * list->item_size));
    return items;
}

void rapel_list_push(rapel_list *list, const void *item) {
    if (list->count == list->capacity) {
        const int64_t capacity = rapel_max(64, 2 * list->capacity);
        void *items = copy_items(list, list->arena, capacity);
        if (!items) return;
        list->items = items;
        list->capacity = capacity;
    }
    memcpy((char *)list->items + list->count++ * list->item_size, item, (size_t)list->item_size);
}

void *rapel_list_keep(const rapel_list *list, rapel_arena *arena) {
    return rapel_arena_copy(arena, list->items, list->count, list->item_size);
}
