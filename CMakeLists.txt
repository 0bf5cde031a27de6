cmake_minimum_required(VERSION 3.18...3.30)
project(headway LANGUAGES CXX)

option(HEADWAY_STRICT "Treat compiler warnings as errors" OFF)
set(HEADWAY_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

# The structs that the core reads a model into are made from the records that Python writes it from.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(store ${CMAKE_CURRENT_SOURCE_DIR}/headway/store)
add_custom_command(
  OUTPUT ${generated}/headway/store/layout.h
  COMMAND Python::Interpreter -B -P ${store}/cpp_header.py ${generated}/headway/store/layout.h
  DEPENDS ${store}/cpp_header.py ${store}/fields.py ${store}/layout.py)

add_custom_target(layout DEPENDS ${generated}/headway/store/layout.h)

# The bindings gain nothing from optimization, so the engine is a target of its own. Its objects are
# linked first, so its copies of inline functions are the ones kept.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS headway/*.cpp)
set(bindings ${sources})
list(FILTER bindings INCLUDE REGEX "(bindings|core)\\.cpp$")
list(REMOVE_ITEM sources ${bindings})
add_library(engine OBJECT ${sources})
set_target_properties(engine PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
nanobind_add_module(_core STABLE_ABI NOMINSIZE NB_SUPPRESS_WARNINGS ${bindings})
get_target_property(nanobind_library _core LINK_LIBRARIES)
target_link_libraries(_core PRIVATE engine)

# Much of a file's time goes on its headers, so files are compiled in batches.
set_target_properties(engine PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)
set_target_properties(_core ${nanobind_library} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

foreach(target engine _core)
  add_dependencies(${target} layout)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${generated})
  if(MSVC)
    continue()
  endif()
  # Fused multiply-adds would round differently from one processor to the next.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -ffp-contract=off -fno-math-errno)
  if(HEADWAY_SANITIZE)
    target_compile_options(${target} PRIVATE -Og -g1 -fsanitize=${HEADWAY_SANITIZE} -fno-sanitize-recover=all)
    # This build also checks the core's assertions, and the bounds of the standard containers.
    target_compile_options(${target} PRIVATE -UNDEBUG -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PRIVATE -fsanitize=${HEADWAY_SANITIZE})
  elseif(target STREQUAL "_core")
    target_compile_options(${target} PRIVATE -O1)
  endif()
  # A batch is so large that GCC would stop inlining in it before it came to the smallest functions.
  if(target STREQUAL "engine" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE --param=inline-unit-growth=200)
  endif()
  if(HEADWAY_STRICT)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endforeach()

install(TARGETS _core LIBRARY DESTINATION headway)
install(DIRECTORY artifacts DESTINATION headway)
