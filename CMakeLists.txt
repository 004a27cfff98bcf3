cmake_minimum_required(VERSION 3.20)
project(assay VERSION 0.1.0 LANGUAGES C)

option(ASSAY_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(ASSAY_WERROR "Treat warnings as errors" OFF)
option(ASSAY_FUZZ "Instrument for libFuzzer; needs clang" OFF)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O2 -g) # Assertions stay on: a failed one costs a check, not a wrong proof.
endif()
add_compile_options(-Wall -Wextra)
add_compile_definitions(_GNU_SOURCE ASSAY_VERSION="${PROJECT_VERSION}")
if(ASSAY_SANITIZE)
  add_compile_options(-O1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

find_program(LLVM_CONFIG NAMES llvm-config-19 REQUIRED)
execute_process(COMMAND ${LLVM_CONFIG} --includedir OUTPUT_VARIABLE LLVM_INCLUDE
                OUTPUT_STRIP_TRAILING_WHITESPACE)
execute_process(COMMAND ${LLVM_CONFIG} --libfiles OUTPUT_VARIABLE LLVM_LIBRARY
                OUTPUT_STRIP_TRAILING_WHITESPACE)
# Debian's is a link into the system's folder. There it needs no run path, and dpkg knows its package.
file(REAL_PATH ${LLVM_LIBRARY} LLVM_LIBRARY)

include(cmake/embed.cmake)
file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS src/*.c)
list(FILTER SOURCES EXCLUDE REGEX "/cli/main\\.c$")
embed_files(EMBEDDED rules/*.* rules/libc/*.sm rules/libraries/*.sm src/report/page/*.*)

add_library(assay_core STATIC ${SOURCES} ${EMBEDDED})
target_include_directories(assay_core PUBLIC src)
target_include_directories(assay_core SYSTEM PRIVATE ${LLVM_INCLUDE})
target_compile_options(assay_core PRIVATE -Wconversion $<$<BOOL:${ASSAY_WERROR}>:-Werror>)
target_link_libraries(assay_core PUBLIC ${LLVM_LIBRARY} z3 jansson expat xxhash)

add_executable(assay src/cli/main.c)
target_compile_options(assay PRIVATE -Wconversion $<$<BOOL:${ASSAY_WERROR}>:-Werror>)
target_link_libraries(assay PRIVATE assay_core)
target_link_options(assay PRIVATE LINKER:--build-id) # The cache tells builds apart by it.
include(cmake/install.cmake)

# Each tests/unit/NAME_test.c is a cmocka program; the other files there are shared by all.
enable_testing()
file(GLOB UNIT_TESTS CONFIGURE_DEPENDS tests/unit/*_test.c)
file(GLOB UNIT_SUPPORT CONFIGURE_DEPENDS tests/unit/*.c)
list(FILTER UNIT_SUPPORT EXCLUDE REGEX "_test\\.c$")
if(UNIT_SUPPORT)
  add_library(unit_support STATIC EXCLUDE_FROM_ALL ${UNIT_SUPPORT})
  target_link_libraries(unit_support PUBLIC assay_core cmocka)
endif()
add_custom_target(unit_tests)
foreach(source ${UNIT_TESTS})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE $<TARGET_NAME_IF_EXISTS:unit_support> assay_core cmocka)
  add_dependencies(unit_tests ${name})
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})
endforeach()

add_subdirectory(tests/fuzz)
