cmake_minimum_required(VERSION 3.22)

file(STRINGS include/rapel.h version_lines REGEX "define RAPEL_VERSION_")
string(REGEX MATCHALL "[0-9]+" version_parts "${version_lines}")
list(JOIN version_parts "." version)
project(rapel VERSION ${version} DESCRIPTION "Rapid elliptic solvers" LANGUAGES C)

include(GNUInstallDirs)
include(cmake/Options.cmake)
include(cmake/Targets.cmake)

add_subdirectory(src_cpu)

if(RAPEL_BUILD_TESTS)
  enable_testing()
endif()
if(RAPEL_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(RAPEL_BUILD_TESTS)
  add_subdirectory(tests)
endif()
if(RAPEL_BUILD_BENCH)
  add_subdirectory(bench)
endif()

rapel_write_skipped()
