# Settings that all of the project's targets share. Nothing here is global.

function(rapel_configure_target target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
    CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON)
  target_compile_definitions(${target} PRIVATE _DEFAULT_SOURCE)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wshadow;-Wvla>"
    "$<$<COMPILE_LANGUAGE:C>:-Wpedantic;-Wstrict-prototypes;-Wno-missing-field-initializers>"
    "$<$<AND:$<BOOL:${RAPEL_WERROR}>,$<COMPILE_LANGUAGE:C,CXX>>:-Werror>")
  if(RAPEL_SANITIZE)
    target_compile_options(${target} PRIVATE
      "$<$<COMPILE_LANGUAGE:C,CXX>:-fsanitize=${RAPEL_SANITIZE};-fno-sanitize-recover=all>")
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
    ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src_cpu)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANGUAGE:C,CXX>:-Wconversion;-Wno-sign-conversion;-fno-math-errno>"
    "$<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>")
endfunction()

# An optional library beside librapel, with a header of its own name.
function(rapel_configure_companion target)
  rapel_configure_library(${target})
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:rapel_foundation>)
  target_link_libraries(${target} PUBLIC rapel PRIVATE m)
  set_target_properties(${target} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH "$ORIGIN")
  install(TARGETS ${target})
  install(FILES ${PROJECT_SOURCE_DIR}/include/${target}.h TYPE INCLUDE)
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
