option(DRYVAT_FUZZ "Link the fuzzer (needs clang; fuzz.sh sets the flags that go with it)" OFF)

# Always compiled, so that the lint sees it and it cannot go stale.
add_library(dryvat_fuzzer_entry OBJECT fuzzer.c)
target_link_libraries(dryvat_fuzzer_entry PUBLIC dryvat_test_support)
if(DRYVAT_FUZZ)
    add_executable(dryvat_fuzzer)
    target_link_libraries(dryvat_fuzzer PRIVATE dryvat_fuzzer_entry)
    target_link_options(dryvat_fuzzer PRIVATE -fsanitize=fuzzer)
    add_dependencies(dryvat_fuzzer dryvat_cli)
endif()
