# What cmake --install lays down, and the Debian package of it.
include(CMakePackageConfigHelpers)

install(TARGETS dryvat EXPORT dryvat)
install(TARGETS dryvat_cli)
if(DRYVAT_VIZ)
    install(TARGETS dryvat_viz)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS fonts-dejavu-core)
endif()
install(DIRECTORY sim/include/dryvat TYPE INCLUDE)

set(generated ${PROJECT_BINARY_DIR}/generated)
install(EXPORT dryvat NAMESPACE dryvat:: FILE dryvat-config.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/dryvat)
write_basic_package_version_file(${generated}/dryvat-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${generated}/dryvat-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/dryvat)

file(RELATIVE_PATH prefix_from_pkgconfig /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
configure_file(sim/cmake/dryvat.pc.in ${generated}/dryvat.pc @ONLY)
install(FILES ${generated}/dryvat.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_custom_command(OUTPUT ${generated}/dryvat.1 COMMAND dryvat_cli --man-page > ${generated}/dryvat.1 DEPENDS dryvat_cli)
add_custom_target(dryvat_man_page ALL DEPENDS ${generated}/dryvat.1)
install(FILES ${generated}/dryvat.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES sim/cli/completion.bash RENAME dryvat DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

install(DIRECTORY scenarios DESTINATION ${CMAKE_INSTALL_DATADIR}/dryvat USE_SOURCE_PERMISSIONS
        PATTERN shapes EXCLUDE PATTERN CMakeLists.txt EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The dryvat maintainers")
set(CPACK_PACKAGE_DESCRIPTION "dryvat replays a job on a model of the printer. It tells how long the print takes,
what part comes out, what will go wrong and what to change.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
