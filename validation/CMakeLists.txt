add_executable(dryvat-floor floor.c)
target_link_libraries(dryvat-floor PRIVATE PkgConfig::FORMATS)
