find_package(OpenMP REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)
pkg_check_modules(FORMATS REQUIRED IMPORTED_TARGET GLOBAL hdf5 inih libdeflate libpng libzip)

dryvat_embed_presets(presets.inc)
dryvat_registry(readers.inc ${CMAKE_CURRENT_SOURCE_DIR}/job/read_)
dryvat_registry(checks.inc ${CMAKE_CURRENT_SOURCE_DIR}/part/check_)
dryvat_registry(commands.inc ${CMAKE_CURRENT_SOURCE_DIR}/cli/command_)
dryvat_registry(calcs.inc ${CMAKE_CURRENT_SOURCE_DIR}/cli/calc_)
dryvat_registry(calibrations.inc ${CMAKE_CURRENT_SOURCE_DIR}/cli/calibrate_)

# The library's objects, with their private headers: the tests link these.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "^${CMAKE_CURRENT_SOURCE_DIR}/cli/")
add_library(dryvat_objects OBJECT ${sources})
# The tile loops are written for the vectorizer.
set_source_files_properties(part/cure/tile.c PROPERTIES COMPILE_OPTIONS -O3)
target_include_directories(dryvat_objects PUBLIC include . ${PROJECT_BINARY_DIR}/generated)
target_compile_definitions(dryvat_objects PRIVATE DV_VERSION="${PROJECT_VERSION}")
target_link_libraries(dryvat_objects PUBLIC dryvat_models PkgConfig::FORMATS PkgConfig::JANSSON
                                            OpenMP::OpenMP_C Threads::Threads)

add_library(dryvat SHARED)
target_link_libraries(dryvat PRIVATE dryvat_objects)
target_include_directories(dryvat PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(dryvat PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# The command line sees only the public headers and the exported symbols.
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(dryvat_cli ${cli_sources})
target_include_directories(dryvat_cli PRIVATE ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(dryvat_cli PRIVATE dryvat PkgConfig::JANSSON m)
set_target_properties(dryvat_cli PROPERTIES OUTPUT_NAME dryvat)
