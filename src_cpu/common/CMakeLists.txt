# What both back ends share. Neither this nor src_cuda has the rest of src_cpu on its include path.

# The CUDA module and the companion libraries link copies of their own.
add_library(rapel_foundation OBJECT
  base/angle.c base/arena.c
  grid/general_axis.c grid/grid.c grid/line.c grid/packing.c
  stages/decomposition.c
  tridiagonal/family.c tridiagonal/pivots.c)
rapel_configure_library(rapel_foundation)

add_library(rapel_common OBJECT base/error.c grid/basis.c grid/domain.c grid/resonance.c)
rapel_configure_library(rapel_common)
