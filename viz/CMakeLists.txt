find_package(Threads REQUIRED)
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET GLOBAL cairo)
pkg_check_modules(SDL REQUIRED IMPORTED_TARGET sdl2)

# The drawing kit knows nothing of windows: it serves the viewer, the report and the tests.
file(GLOB draw_sources CONFIGURE_DEPENDS draw/*.c)
add_library(dryvat_draw STATIC ${draw_sources})
target_include_directories(dryvat_draw PUBLIC . ${PROJECT_SOURCE_DIR}/sim/include)
target_link_libraries(dryvat_draw PUBLIC PkgConfig::CAIRO m)

# dryvat hands its command line over as it is, so both programs read it with the same code.
set(cli ${PROJECT_SOURCE_DIR}/sim/cli)
file(GLOB shared_sources CONFIGURE_DEPENDS ${cli}/arguments.c ${cli}/inputs.c ${cli}/json.c ${cli}/print.c
     ${cli}/progress.c ${cli}/start_viz.c ${cli}/command_view.c ${cli}/command_report.c)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM sources ${draw_sources})
add_executable(dryvat_viz ${sources} ${shared_sources})
target_include_directories(dryvat_viz PRIVATE ${cli})
target_link_libraries(dryvat_viz PRIVATE dryvat_draw dryvat PkgConfig::SDL PkgConfig::JANSSON Threads::Threads)
set_target_properties(dryvat_viz PROPERTIES OUTPUT_NAME dryvat-viz)
