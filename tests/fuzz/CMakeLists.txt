# Each NAME_fuzzer.c is a libFuzzer target. They link only with ASSAY_FUZZ, but are declared in every
# build, so that the linter has their compile commands.

add_library(fuzz_support OBJECT EXCLUDE_FROM_ALL support.c)
target_link_libraries(fuzz_support PUBLIC assay_core)
target_link_options(fuzz_support INTERFACE -fsanitize=fuzzer LINKER:--wrap=file_read_text)
if(ASSAY_FUZZ)
  target_compile_options(assay_core PRIVATE -fsanitize=fuzzer-no-link)
endif()

# The encoded form of a program changes with the IR, so these seeds are made by the build.
set(CODEC_SEED ${CMAKE_CURRENT_BINARY_DIR}/seeds/codec/program)
add_executable(encode_seed EXCLUDE_FROM_ALL encode_seed.c)
target_link_libraries(encode_seed PRIVATE assay_core)
add_custom_command(
  OUTPUT ${CODEC_SEED}
  COMMAND encode_seed ${CMAKE_SOURCE_DIR}/tests/data/fuzz/program.c ${CODEC_SEED}
  DEPENDS encode_seed ${CMAKE_SOURCE_DIR}/tests/data/fuzz/program.c)
add_custom_target(fuzzers DEPENDS ${CODEC_SEED})

file(GLOB FUZZERS CONFIGURE_DEPENDS *_fuzzer.c)
foreach(source ${FUZZERS})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE fuzz_support)
  add_dependencies(fuzzers ${name})
endforeach()
