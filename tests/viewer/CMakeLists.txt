if(NOT DRYVAT_VIZ)
    return()
endif()

foreach(name draw screenshots)
    add_executable(test_${name} test_${name}.c)
    target_link_libraries(test_${name} PRIVATE dryvat_draw dryvat_test_support)
    set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_dependencies(test_${name} dryvat_cli dryvat_viz)
    add_test(NAME ${name} COMMAND test_${name})
endforeach()
add_test(NAME window COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_window.py $<TARGET_FILE:dryvat_cli>)
set_tests_properties(draw screenshots window PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600
                     ENVIRONMENT OMP_WAIT_POLICY=passive)
