cmake_minimum_required(VERSION 3.20)
project(dryvat VERSION 0.1.0 LANGUAGES C DESCRIPTION "A simulator and digital twin of resin 3D printers")

option(DRYVAT_VIZ "Build the viewer and the report (needs SDL2 and Cairo)" ON)
option(DRYVAT_TESTS "Build the tests, if cmocka is there" ON)
option(DRYVAT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(DRYVAT_WERROR "Treat compiler warnings as errors" OFF)
set(DRYVAT_SAMPLE_DIR "" CACHE PATH "Folder with jobs/ and measured/, for the tests on other people's files")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2 -g1")
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_compile_definitions(_XOPEN_SOURCE=700 _DEFAULT_SOURCE _FILE_OFFSET_BITS=64)
# Without fused multiply-add, every instruction set gives the same bits.
add_compile_options(-ffp-contract=off -fno-math-errno)
add_compile_options(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -Wcast-qual -Wwrite-strings -Wformat=2 -Wundef -Wvla
                    $<$<C_COMPILER_ID:GNU>:-Wno-format-truncation> $<$<BOOL:${DRYVAT_WERROR}>:-Werror>)
if(DRYVAT_SANITIZE)
    add_compile_options(-O1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
# The installed programs find their library under any prefix.
file(RELATIVE_PATH library_from_programs /${CMAKE_INSTALL_BINDIR} /${CMAKE_INSTALL_LIBDIR})
set(CMAKE_INSTALL_RPATH $ORIGIN/${library_from_programs})

find_package(PkgConfig REQUIRED)
include(sim/cmake/Generate.cmake)

add_subdirectory(models)
add_subdirectory(sim)
add_subdirectory(validation)
add_subdirectory(scenarios)
if(DRYVAT_VIZ)
    add_subdirectory(viz)
endif()
include(sim/cmake/Package.cmake)
if(DRYVAT_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
