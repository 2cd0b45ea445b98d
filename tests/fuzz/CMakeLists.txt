# Without libFuzzer the target is fed seeded bytes, so that any compiler's tests include it.
if(RAPEL_LIBFUZZER)
  rapel_test_program(fuzz input.c target.c)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  rapel_test_program(fuzz input.c target.c seeded.c)
  rapel_test(api fuzz)
endif()
