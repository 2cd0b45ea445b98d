/* What rapel bench prints: a table, or one object of JSON in Google Benchmark's form. */
#pragma once

#include "command/timing.h"

typedef struct {
    const machine *here;
    bool as_json;
    char problem[160]; /* what all rows share, in words */
    int entries;       /* so far */
    rapel_backend latest_backend;
} bench_report;

typedef struct {
    grid_size size;
    const char *solver; /* as it was asked for */
    const job *work;
    const char *refusal; /* NULL if it ran */
    measurement found;
} bench_row;

void begin_report(bench_report *report);
void add_row(bench_report *report, const bench_row *row);
void end_report(const bench_report *report);
