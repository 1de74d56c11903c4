add_executable(dryvat-floor floor.c)
target_link_libraries(dryvat-floor PRIVATE PkgConfig::FORMATS)

# A headless build checks every figure too, and draws no plots.
file(GLOB sources CONFIGURE_DEPENDS figures/*.c)
add_executable(dryvat-validate main.c page.c plot.c rig.c ${sources})
target_include_directories(dryvat-validate PRIVATE .)
target_link_libraries(dryvat-validate PRIVATE dryvat PkgConfig::FORMATS m)
add_dependencies(dryvat-validate dryvat_shapes)
if(DRYVAT_VIZ)
    target_sources(dryvat-validate PRIVATE plot_draw.c)
    target_compile_definitions(dryvat-validate PRIVATE DRAWS_PLOTS)
    target_link_libraries(dryvat-validate PRIVATE dryvat_draw)
endif()
