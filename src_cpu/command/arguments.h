/* Flags and their values, as people type them. Letter case never matters. */
#pragma once

#include "rapel.h"

#include <stdbool.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* `read` returns false for a value that the flag does not take. */
typedef struct {
    const char *name;
    const char *takes; /* for the help and for mistakes; NULL if it takes no value */
    const char *meaning;
    bool (*read)(const char *value, void *target);
    void *target;
} flag;

enum { GO_ON = -1 };

/* Returns GO_ON, or an exit status after the help or a complaint. */
int read_flags(int count, char **words, const char *summary, const flag *flags, int flag_count);

enum { LONGEST_SWEEP = 64 };

typedef struct {
    int dims;
    int64_t n[3];
} grid_size;

typedef struct {
    int count;
    grid_size size[LONGEST_SWEEP];
} size_sweep;

typedef struct {
    int count;
    int64_t value[LONGEST_SWEEP];
} number_sweep;

/* These add to a sweep. A range, a..b, doubles from a up to b. */
bool read_sizes(const char *text, void *sweep);
bool read_numbers(const char *text, void *sweep);

/* Names with commas between them. Spellings of one name have '|' between them, and the value is
 * that name's place. */
bool read_names(const char *text, const char *const *names, int name_count, number_sweep *chosen);

bool read_switch(const char *text, void *is_set);
bool read_text(const char *text, void *kept);
bool read_real(const char *text, void *number);
bool read_device(const char *text, void *number);
bool read_backend(const char *text, void *backend);

/* "512x256" */
typedef struct {
    char text[72];
} size_name;

size_name name_of_size(grid_size size);
