pkg_check_modules(GSL REQUIRED IMPORTED_TARGET GLOBAL gsl)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(dryvat_models STATIC ${sources})
target_include_directories(dryvat_models PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(dryvat_models PUBLIC PkgConfig::GSL m)
