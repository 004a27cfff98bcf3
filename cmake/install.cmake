# `cmake --install` and the Debian package. The program needs none of the other files to run.

include(GNUInstallDirs)

# LLVM may live in a folder that the loader does not search. The run path is final from the start:
# CMake would otherwise pad it with an empty entry, which loads libraries from the checked tree.
set_target_properties(assay PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)
configure_file(packaging/assay.1.in assay.1 @ONLY)

install(TARGETS assay)
install(FILES ${CMAKE_BINARY_DIR}/assay.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/assay.bash RENAME assay
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples rules DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Assay maintainers <assay@localhost>"
    CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "bug finder for C that shows a feasible path for each alarm")
set(CPACK_PACKAGE_DESCRIPTION
    "Assay checks C code against state machines for locks, memory, files and
your own APIs, by slicing and symbolic execution. It needs no test harness,
and it can sort another analyser's reports into real, false and undecided.")
set(CPACK_STRIP_FILES ON)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_SOURCE_DIR}/packaging/compress-manual.cmake)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
# dpkg-shlibdeps finds the libraries. Clang is run, not linked, so it has to be named.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS clang-${LLVM_MAJOR})
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, bear, graphviz")
include(CPack)
