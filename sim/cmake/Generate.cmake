# Source that the build derives from the files in the tree.

# Writes OUTPUT with one ENTRY(name) for each file PREFIXname.c, so that adding the file registers it.
function(dryvat_registry output prefix)
    file(GLOB files CONFIGURE_DEPENDS ${prefix}*.c)
    set(entries "")
    foreach(file IN LISTS files)
        string(REPLACE "${prefix}" "" name "${file}")
        string(REGEX REPLACE "\\.c$" "" name "${name}")
        string(APPEND entries "ENTRY(${name})\n")
    endforeach()
    file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/generated/${output} CONTENT "${entries}")
endfunction()

# Writes OUTPUT with one {kind, name, text} initializer for each INI file in scenarios/<kind>s.
function(dryvat_embed_presets output)
    set(entries "")
    foreach(kind printer resin)
        file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/scenarios/${kind}s/*.ini)
        foreach(file IN LISTS files)
            set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
            get_filename_component(name ${file} NAME_WLE)
            file(READ ${file} bytes HEX)
            string(REGEX REPLACE "(..)" "\\\\x\\1" text "${bytes}")
            string(APPEND entries "{\"${kind}\", \"${name}\", \"${text}\"},\n")
        endforeach()
    endforeach()
    file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/generated/${output} CONTENT "${entries}")
endfunction()
