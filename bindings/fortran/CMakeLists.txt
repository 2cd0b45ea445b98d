add_library(rapel_fortran rapel_types.f90 rapel_calls.f90 rapel_arrays.f90 rapel_plans.f90
  rapel_operands.f90 rapel_queries.f90 rapel_staggered.f90 rapel.f90)
set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
set_target_properties(rapel_fortran PROPERTIES
  Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
rapel_configure_fortran(rapel_fortran)
target_include_directories(rapel_fortran INTERFACE $<BUILD_INTERFACE:${modules}>)
target_link_libraries(rapel_fortran PUBLIC rapel)
rapel_publish(rapel_fortran)
if(TARGET rapel_mpi)
  add_library(rapel_mpi_fortran rapel_mpi.f90)
  set_target_properties(rapel_mpi_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY ${modules} POSITION_INDEPENDENT_CODE ON)
  rapel_configure_fortran(rapel_mpi_fortran)
  target_link_libraries(rapel_mpi_fortran PUBLIC rapel_fortran PRIVATE rapel_mpi)
  rapel_publish(rapel_mpi_fortran)
endif()
# A program has the sizes of the module's types built in, and those grow with a minor release. It
# keeps the library that it was linked with, which works with any later librapel.
foreach(target rapel_fortran rapel_mpi_fortran)
  if(TARGET ${target})
    set_target_properties(${target} PROPERTIES
      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  endif()
endforeach()
install(DIRECTORY ${modules}/ TYPE INCLUDE)
# Modules belong to one compiler, and users of another build these.
install(DIRECTORY ./ DESTINATION ${CMAKE_INSTALL_DATADIR}/rapel/fortran
  FILES_MATCHING PATTERN *.f90 PATTERN *.inc)
