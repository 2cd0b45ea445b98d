// Stretched and high-order problems, each beside the plain solve of the same grid.
#pragma once

void add_separable_timings();
