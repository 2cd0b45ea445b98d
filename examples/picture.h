#pragma once

#include <stdbool.h>

typedef struct {
    const double *values;
    int row_stride;
} panel;

/* Writes square fields side by side as a PNG, with y upwards: blue below zero, red above. */
bool write_picture(const char *path, const panel *panels, int count, int n);
