pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
    return()
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(dryvat_test_support STATIC ${support_sources})
target_include_directories(dryvat_test_support PUBLIC .)
target_link_libraries(dryvat_test_support PUBLIC dryvat_objects PkgConfig::CMOCKA)
target_compile_definitions(dryvat_test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           BINARY_DIR="${PROJECT_BINARY_DIR}" SAMPLE_DIR="${DRYVAT_SAMPLE_DIR}")

# Each test_NAME.c is a program, and each test_NAME.sh a script that gets the source and build folders. One
# that exits with 77 shows as skipped.
file(GLOB programs CONFIGURE_DEPENDS test_*.c)
file(GLOB scripts CONFIGURE_DEPENDS test_*.sh)
foreach(file IN LISTS programs scripts)
    get_filename_component(target ${file} NAME_WE)
    string(REGEX REPLACE "^test_" "" name ${target})
    if(file MATCHES "\\.c$")
        add_executable(${target} ${file})
        target_link_libraries(${target} PRIVATE dryvat_test_support)
        set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
        add_dependencies(${target} dryvat_cli)
        add_test(NAME ${name} COMMAND ${target})
    else()
        add_test(NAME ${name} COMMAND bash ${file} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
    endif()
    # Idle OpenMP threads must not spin while other tests want the cores.
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive)
endforeach()

# Tests that need more than that register themselves.
file(GLOB extras CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(extra IN LISTS extras)
    get_filename_component(folder ${extra} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
