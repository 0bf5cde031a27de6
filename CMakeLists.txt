cmake_minimum_required(VERSION 3.18...3.30)
project(headway LANGUAGES CXX)

option(HEADWAY_STRICT "Treat compiler warnings as errors" OFF)
set(HEADWAY_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# The structs that the core reads a model into are made from the records that Python writes it from.
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(store ${CMAKE_CURRENT_SOURCE_DIR}/headway/store)
add_custom_command(
  OUTPUT ${generated}/headway/store/layout.h
  COMMAND Python::Interpreter -B -P ${store}/cpp_header.py ${generated}/headway/store/layout.h
  DEPENDS ${store}/cpp_header.py ${store}/fields.py ${store}/layout.py)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS headway/*.cpp)
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS ${sources}
  ${generated}/headway/store/layout.h)
target_include_directories(_core PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${generated})
# Most of the time goes on the standard headers, so they are read twice and not once a file.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 16)

if(NOT MSVC)
  # Fused multiply-adds would round differently from one processor to the next.
  target_compile_options(_core PRIVATE -Wall -Wextra -Wpedantic -ffp-contract=off -fno-math-errno)
  if(HEADWAY_SANITIZE)
    target_compile_options(_core PRIVATE -Og -g1 -fsanitize=${HEADWAY_SANITIZE} -fno-sanitize-recover=all)
    # This build also checks the core's assertions, and the bounds of the standard containers.
    target_compile_options(_core PRIVATE -UNDEBUG -D_GLIBCXX_ASSERTIONS)
    target_link_options(_core PRIVATE -fsanitize=${HEADWAY_SANITIZE})
  endif()
  if(HEADWAY_STRICT)
    target_compile_options(_core PRIVATE -Werror)
  endif()
endif()

install(TARGETS _core LIBRARY DESTINATION headway)
install(DIRECTORY artifacts DESTINATION headway)
