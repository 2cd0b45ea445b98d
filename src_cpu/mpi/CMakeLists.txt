add_library(rapel_mpi_objects OBJECT
  agreement.c boxes.c calls.c join.c lines.c moves.c plan.c routes.c slab.c)
rapel_configure_host(rapel_mpi_objects)
target_link_libraries(rapel_mpi_objects PRIVATE MPI::MPI_C)

add_library(rapel_mpi $<TARGET_OBJECTS:rapel_mpi_objects>)
rapel_configure_companion(rapel_mpi)
target_link_libraries(rapel_mpi PUBLIC MPI::MPI_C)
# Some mpi.h would otherwise make C++ programs link the retired C++ bindings.
target_compile_definitions(rapel_mpi INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
