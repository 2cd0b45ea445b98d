// A schedule, compiled for the device.
#pragma once

#include "runtime/stages.hpp"

namespace rapel {

// How a few members' host arrays lie in a staging buffer: f or u, then the offsets, then each side.
struct Staging {
    rapel_grid host;
    int64_t offset_at, side_at[RAPEL_SIDE_COUNT], bytes;
};

struct Program {
    rapel_arena arena;
    Context *context;
    Tables tables;
    Stage *stages;
    int stage_count;
    int64_t members, workspace_bytes;
    rapel_member_strides strides;
    rapel_transform_engine engine;
    bool reports_offset, callers_workspace, staged, on_chip_failed;
    Staging staging;
    rapel_stencil stencil;
};

// Only enqueues. Solves on different streams wait for each other's use of the workspace.
rapel_status enqueue_solve(const Program &program, const rapel_arrays &arrays, cudaStream_t stream,
                           void *workspace);

rapel_status prepare_staging(Program &program, const rapel_grid &host);
rapel_status solve_staged(const Program &program, const rapel_call &call);

double estimate_cost(const rapel_workload *work, const rapel_target *target);

} // namespace rapel
