# The rapel command. It links librapel alone, and reaches a device through the CUDA module.

add_library(rapel_command_objects OBJECT
  arguments.c bench.c bench_report.c cases.c check.c command.c formulas.c job.c machine.c
  manufactured.c rank_kernels.c timing.c)
rapel_configure_host(rapel_command_objects)
target_link_libraries(rapel_command_objects PUBLIC rapel m ${openmp})

add_executable(rapel_command main.c)
rapel_configure_host(rapel_command)
target_link_libraries(rapel_command PRIVATE rapel_command_objects)
set_target_properties(rapel_command PROPERTIES
  OUTPUT_NAME rapel RUNTIME_OUTPUT_DIRECTORY $<TARGET_FILE_DIR:rapel>)

if(SKBUILD)
  set_target_properties(rapel_command PROPERTIES INSTALL_RPATH "$ORIGIN")
  install(TARGETS rapel_command RUNTIME DESTINATION rapel COMPONENT python)
else()
  file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(rapel_command PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
  install(TARGETS rapel_command)
endif()
