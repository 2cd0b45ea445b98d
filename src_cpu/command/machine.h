/* What this machine and this installation can run. */
#pragma once

#include "stages/cuda_module.h"

typedef struct {
    char processor[128];
    rapel_isa isa;
    int threads;
    double memory_bytes; /* that this process may use */
    bool has_lapack;

    const rapel_cuda_module *cuda; /* NULL unless `device` can run the kernels */
    int device;
    rapel_device_info device_info;
    char why_no_cuda[RAPEL_MESSAGE_SIZE];
    const char *advice;
} machine;

/* Leaves CUDA alone if only the CPU is wanted. */
machine survey_machine(rapel_backend wanted, int device);

bool is_emulated(const machine *here, rapel_backend backend);
void describe_machine(const machine *here);

/* Returns the exit status. */
int refuse_cuda(const machine *here);
