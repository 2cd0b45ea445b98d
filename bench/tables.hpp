// Each registers the timings of one topic.
#pragma once

void add_layout_timings();
void add_separable_timings();
void add_region_timings();
void add_multigrid_timings();
void add_projection_timings();
void add_classic_timings();
