// FACR(2) with both levels in one step (stages/facr2.h): one launch reduces f to the kept rows, a
// matrix decomposition solves for those, and one launch fills in the rows between them.
#pragma once

#include "buneman/row_means.hpp"
#include "fourier/plan.hpp"

namespace rapel {

// The subdomains are of two kinds: the last, and all the others.
template <typename Real>
struct SubdomainKind {
    int rows;
    Real weight[RAPEL_SUBDOMAIN_ROWS];                     // the volume of each row
    Real mode[RAPEL_SUBDOMAIN_ROWS][RAPEL_SUBDOMAIN_ROWS]; // at each row; zero beyond `rows`
};

struct Facr2 {
    rapel_decomposition spec;
    const void *kinds;
    rapel_pivot_table pivots; // a group for each kind and mode
    Decomposition analysis;   // of the kept rows, in the workspace
    RowMeans means;
    int64_t kept_at;
};

rapel_status compile_facr2(Builder &builder, const rapel_decomposition &spec, Facr2 *stage);
rapel_status run_facr2(const LaunchContext &caller, const Facr2 &stage);

// These take the kept rows as their work array.
rapel_status reduce_to_kept_rows(const LaunchContext &run, const Facr2 &stage);
rapel_status fill_subdomains(const LaunchContext &run, const Facr2 &stage);

} // namespace rapel
