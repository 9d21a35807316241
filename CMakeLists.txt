cmake_minimum_required(VERSION 3.18)
project(gr-acas VERSION 1.1.0 LANGUAGES CXX C
        DESCRIPTION "Galileo signal authentication (ACAS/SAS) for GNU Radio")

option(ACAS_WERROR "Treat compiler warnings as errors" OFF)
option(ACAS_BUNDLE "Fetch the PyPI packages that the system lacks, and install them too" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# The headers of GNU Radio, spdlog and pybind11 cost far more to compile than our own code does.
# So the sources of a target are compiled as one, and pay for them once.
option(CMAKE_UNITY_BUILD "Compile the sources of a target together" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# This also sets PYTHON_EXECUTABLE to the Python that GNU Radio belongs to.
find_package(Gnuradio 3.10 REQUIRED)
execute_process(COMMAND ${PYTHON_EXECUTABLE} -E ${PROJECT_SOURCE_DIR}/cmake/gnuradio_python.py
                OUTPUT_QUIET ERROR_VARIABLE complaint RESULT_VARIABLE failed)
if(failed)
  message(FATAL_ERROR " ${complaint}")
endif()
set(dependencies ${PYTHON_EXECUTABLE} -B -E -s ${PROJECT_SOURCE_DIR}/cmake/dependencies.py)
find_package(pybind11 REQUIRED)

# GCC takes a source that is compiled with others for a header, and warns of its unnamed namespace.
add_compile_options(-Wall -Wextra $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
                    $<$<BOOL:${ACAS_WERROR}>:-Werror>)

# GCC need not collect its garbage in sources of this size, which costs it about 150 MB more.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1048576>)

include(cmake/Destinations.cmake)
add_subdirectory(lib)
add_subdirectory(python)

install(DIRECTORY grc/ DESTINATION ${data_destination}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${data_destination}/gr-acas/examples OPTIONAL
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${data_destination}/doc/gr-acas OPTIONAL)
install(FILES README.md LICENSE DESTINATION ${data_destination}/doc/gr-acas)

# A wheel leaves the rest to pip.
if(NOT SKBUILD)
  enable_testing()
  foreach(command doctor demo)
    add_test(NAME ${command}
             COMMAND ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/stage/bin/acas ${command})
  endforeach()

  # CPack overwrites install_manifest.txt with the package's files, which are dpkg's to remove.
  set(manifest ${PROJECT_BINARY_DIR}/installed_files.txt)
  install(CODE "
    if(NOT \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}\" MATCHES /_CPack_Packages/)
      list(JOIN CMAKE_INSTALL_MANIFEST_FILES \"\\n\" files)
      file(WRITE \"${manifest}\" \"\${files}\")
    endif()")
  add_custom_target(uninstall ${PYTHON_EXECUTABLE} ${PROJECT_SOURCE_DIR}/cmake/uninstall.py
                              ${manifest} VERBATIM)
  include(cmake/DebianPackage.cmake)
endif()
