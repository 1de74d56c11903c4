if(NOT DRYVAT_VIZ)
    return()
endif()

add_executable(test_report test_report.c)
target_link_libraries(test_report PRIVATE dryvat_draw dryvat_test_support)
set_target_properties(test_report PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(test_report dryvat_cli dryvat_viz)
add_test(NAME report COMMAND test_report)
add_test(NAME report_browser COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_browser.py $<TARGET_FILE:dryvat_cli>
                                     ${PROJECT_SOURCE_DIR}/scenarios)
set_tests_properties(report report_browser PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600
                     ENVIRONMENT OMP_WAIT_POLICY=passive)
