/* Turns a fuzzer's bytes into a problem and options: mostly sensible, and sometimes hostile. */
#pragma once

#include "support/fields.h"

enum { MOST_POINTS = 2048, MOST_POINTS_IN_PLANE = 20000, AXIS_ARRAYS = 5 };

typedef struct {
    const uint8_t *bytes;
    size_t left; /* past the end, all is zero, which asks for the defaults */
} reader;

typedef struct {
    fields input;
    rapel_options options;
    bool in_place;
    double *axis_arrays[3][AXIS_ARRAYS];
} request;

request read_request(reader *from);
void free_request(request *wanted);

/* How many requests the target has solved and checked. */
extern int64_t answers_checked;

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
