# The kernels know nothing of flowgraphs. Each NAME.simd.cc is compiled once for every
# instruction set, into the namespace that ACAS_ISA names; see kernels/isa.h.
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS kernels/*.cc)
file(GLOB_RECURSE simd_sources CONFIGURE_DEPENDS kernels/*.simd.cc)
list(FILTER kernel_sources EXCLUDE REGEX "\\.simd\\.cc$")

# It has vector types of its own, under the names that the others take from kernels/lanes.h.
set_source_files_properties(kernels/synth/synth_loops.simd.cc
                            PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_library(acas-kernels STATIC ${kernel_sources})
target_include_directories(acas-kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}
                           PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(acas-kernels PUBLIC Volk::volk)

function(add_instruction_set name lanes)
  if(simd_sources)
    add_library(acas-${name} OBJECT ${simd_sources})
    target_include_directories(acas-${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
    target_compile_definitions(acas-${name} PRIVATE ACAS_ISA=${name} ACAS_LANES=${lanes})
    target_compile_options(acas-${name} PRIVATE -O3 -ffp-contract=fast -fno-math-errno ${ARGN})
    target_sources(acas-kernels PRIVATE $<TARGET_OBJECTS:acas-${name}>)
  endif()
endfunction()

add_instruction_set(portable 4)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_instruction_set(avx2 8 -mavx2 -mfma)
  add_instruction_set(avx512 16 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma
                      -mprefer-vector-width=512)
endif()

file(GLOB block_sources CONFIGURE_DEPENDS *.cc windows/*.cc)
add_library(gnuradio-acas SHARED ${block_sources})
target_include_directories(gnuradio-acas PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                $<INSTALL_INTERFACE:include>)
target_link_libraries(gnuradio-acas PUBLIC gnuradio::gnuradio-runtime PRIVATE acas-kernels)
set_target_properties(gnuradio-acas PROPERTIES CXX_VISIBILITY_PRESET hidden)
# The blocks leave their loops over samples to the kernels, so more would only slow the build.
target_compile_options(gnuradio-acas PRIVATE $<$<CONFIG:Release>:-O1>)

# A wheel can hold no symbolic links, and nobody compiles against it.
if(NOT SKBUILD)
  set_target_properties(gnuradio-acas PROPERTIES VERSION ${PROJECT_VERSION}
                                                 SOVERSION ${PROJECT_VERSION_MAJOR})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()
install(TARGETS gnuradio-acas LIBRARY DESTINATION ${library_destination})
