# The meshes of the example scenarios: shapes/shape_NAME.c becomes generated/NAME.stl.
dryvat_registry(shapes.inc ${CMAKE_CURRENT_SOURCE_DIR}/shapes/shape_)
file(GLOB sources CONFIGURE_DEPENDS shapes/*.c)
add_executable(make_shapes ${sources})
target_include_directories(make_shapes PRIVATE ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(make_shapes PRIVATE dryvat m)
set_target_properties(make_shapes PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# Several build folders share the meshes, so none of them owns those as outputs. Making them takes a moment.
add_custom_target(dryvat_shapes
    COMMAND ${CMAKE_COMMAND} -E make_directory ${CMAKE_CURRENT_SOURCE_DIR}/generated
    COMMAND make_shapes ${CMAKE_CURRENT_SOURCE_DIR}/generated
    COMMENT "Generating the scenarios' meshes")
add_dependencies(dryvat_cli dryvat_shapes)
