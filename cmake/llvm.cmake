# Finds LLVM, and sets LLVM_MAJOR, LLVM_INCLUDE, LLVM_LIBRARY and LLVM_PROGRAMS.

set(ASSAY_LLVM "" CACHE STRING "The major version of LLVM; if empty, the first that is installed")

if(ASSAY_LLVM)
  find_program(LLVM_CONFIG_${ASSAY_LLVM} NAMES llvm-config-${ASSAY_LLVM} llvm-config REQUIRED)
  set(LLVM_CONFIG ${LLVM_CONFIG_${ASSAY_LLVM}})
else()
  find_program(LLVM_CONFIG NAMES llvm-config-19 llvm-config-22 llvm-config-20 llvm-config-18
                                 llvm-config-17 llvm-config-16 llvm-config REQUIRED)
endif()

function(ask_llvm result question)
  execute_process(COMMAND ${LLVM_CONFIG} ${question} OUTPUT_VARIABLE answer
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  set(${result} ${answer} PARENT_SCOPE)
endfunction()

ask_llvm(LLVM_VERSION --version)
string(REGEX MATCH "^[0-9]+" LLVM_MAJOR ${LLVM_VERSION})
if(ASSAY_LLVM AND NOT LLVM_MAJOR EQUAL ASSAY_LLVM)
  unset(LLVM_CONFIG_${ASSAY_LLVM} CACHE)
  message(FATAL_ERROR "There is no llvm-config-${ASSAY_LLVM}, and ${LLVM_CONFIG} is ${LLVM_VERSION}.")
endif()
# The C API of 21 has no way to read which variables a function declares.
if(LLVM_MAJOR LESS 16 OR LLVM_MAJOR EQUAL 21)
  set(found ${LLVM_CONFIG})
  unset(LLVM_CONFIG CACHE)
  message(FATAL_ERROR "${found} is ${LLVM_VERSION}. Assay needs LLVM 16 to 20, or 22 or later.")
endif()

ask_llvm(LLVM_INCLUDE --includedir)
ask_llvm(LLVM_PROGRAMS --bindir)
ask_llvm(LLVM_LIBRARY --libfiles)
# Debian's is a link into the system's folder. There it needs no run path, and dpkg knows its package.
file(REAL_PATH ${LLVM_LIBRARY} LLVM_LIBRARY)
