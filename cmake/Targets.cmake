# Settings that all of the project's targets share. Nothing here is global.

function(rapel_configure_target target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
    CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON)
  target_compile_definitions(${target} PRIVATE _DEFAULT_SOURCE)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wshadow;-Wvla;-Wno-missing-field-initializers>"
    "$<$<COMPILE_LANGUAGE:C>:-Wpedantic;-Wstrict-prototypes>"
    "$<$<AND:$<BOOL:${RAPEL_WERROR}>,$<COMPILE_LANGUAGE:C,CXX>>:-Werror>")
  if(RAPEL_SANITIZE)
    target_compile_options(${target} PRIVATE
      "$<$<COMPILE_LANGUAGE:C,CXX>:-fsanitize=${RAPEL_SANITIZE};-fno-sanitize-recover=all>")
    target_compile_definitions(${target} PRIVATE RAPEL_SANITIZED)
    target_link_options(${target} PRIVATE -fsanitize=${RAPEL_SANITIZE})
  endif()
endfunction()

# For the library's own sources, which are held to more.
function(rapel_configure_library target)
  rapel_configure_target(${target})
  set_target_properties(${target} PROPERTIES
    C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden)
  target_compile_definitions(${target} PRIVATE RAPEL_VERSION_TEXT="${PROJECT_VERSION}")
  target_include_directories(${target} PRIVATE
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src_cpu/common)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:C,CXX>:-Wconversion;-Wno-sign-conversion;-fno-math-errno>"
    "$<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>"
    # Another project's build may name no type, and the solvers are useless without optimisation.
    "$<$<CONFIG:>:-O3>")
endfunction()

# For those that may include all of src_cpu, and not only its common part.
function(rapel_configure_host target)
  rapel_configure_library(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src_cpu)
endfunction()

function(rapel_configure_fortran target)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2018;-Wall;-Wextra;-ffree-line-length-100>"
    "$<$<AND:$<BOOL:${RAPEL_WERROR}>,$<COMPILE_LANG_AND_ID:Fortran,GNU>>:-Werror>")
  if(RAPEL_SANITIZE)
    target_link_options(${target} PRIVATE -fsanitize=${RAPEL_SANITIZE})
  endif()
endfunction()

# A library that users link, as rapel::<its name without the prefix>.
function(rapel_publish target)
  string(REPLACE "rapel_" "" name ${target})
  add_library(rapel::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  if(SKBUILD)
    install(TARGETS ${target} LIBRARY DESTINATION rapel COMPONENT python)
    return()
  endif()
  set_target_properties(${target} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  if(NOT target STREQUAL rapel)
    set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH "$ORIGIN")
  endif()
  set_property(GLOBAL APPEND PROPERTY RAPEL_PUBLISHED ${target})
  install(TARGETS ${target} EXPORT rapel)
  if(EXISTS ${PROJECT_SOURCE_DIR}/include/${target}.h)
    install(FILES ${PROJECT_SOURCE_DIR}/include/${target}.h TYPE INCLUDE)
  endif()
endfunction()

# An optional library in C, which uses librapel's insides.
function(rapel_configure_companion target)
  rapel_configure_host(${target})
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:rapel_foundation>)
  target_link_libraries(${target} PUBLIC rapel PRIVATE m)
  rapel_publish(${target})
endfunction()

# Optional parts that are left out say so, and `./dev test` repeats the list.
function(rapel_skip what why)
  message(STATUS "Skipping ${what}: ${why}")
  set_property(GLOBAL APPEND_STRING PROPERTY RAPEL_SKIPPED "${what}: ${why}\n")
endfunction()

function(rapel_write_skipped)
  get_property(skipped GLOBAL PROPERTY RAPEL_SKIPPED)
  file(WRITE ${PROJECT_BINARY_DIR}/skipped.txt "${skipped}")
endfunction()
