// What the bindings of all stages share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "headway/support/utf8.h"

namespace nanobind::detail {

template <>
struct type_caster<headway::Utf8> {
  NB_TYPE_CASTER(headway::Utf8, const_name("str"))

  static handle from_cpp(const headway::Utf8& text, rv_policy, cleanup_list*) noexcept {
    return PyUnicode_DecodeUTF8(text.view().data(), static_cast<Py_ssize_t>(text.size()),
                                "surrogatepass");
  }
};

// Python's strings hold any code point, lone surrogates too. Only the stable ABI is used.
template <>
struct type_caster<headway::Text> {
  NB_TYPE_CASTER(headway::Text, const_name("str"))

  bool from_python(handle source, uint32_t, cleanup_list*) noexcept {
    if (!PyUnicode_Check(source.ptr())) return false;
    const Py_ssize_t length = PyUnicode_GetLength(source.ptr());
    value.resize(static_cast<std::size_t>(length));
    return PyUnicode_AsUCS4(source.ptr(), reinterpret_cast<Py_UCS4*>(value.data()), length, 0) !=
           nullptr;
  }

  static handle from_cpp(const headway::Text& text, rv_policy policy,
                         cleanup_list* cleanup) noexcept {
    return type_caster<headway::Utf8>::from_cpp(headway::Utf8() << text, policy, cleanup);
  }
};

// Most are short and in ASCII, and are made without a buffer of their own.
template <>
struct type_caster<headway::TextView> {
  NB_TYPE_CASTER(headway::TextView, const_name("str"))

  static handle from_cpp(headway::TextView text, rv_policy policy, cleanup_list* cleanup) noexcept {
    char bytes[64];
    if (text.size() > sizeof bytes || std::ranges::any_of(text, [](char32_t c) { return c > 127; }))
      return type_caster<headway::Utf8>::from_cpp(headway::Utf8() << text, policy, cleanup);
    std::ranges::transform(text, bytes, [](char32_t c) { return static_cast<char>(c); });
    return PyUnicode_FromStringAndSize(bytes, static_cast<Py_ssize_t>(text.size()));
  }
};

}  // namespace nanobind::detail

namespace headway {

namespace nb = nanobind;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

using WordArray = nb::ndarray<const u32, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

inline Span<u32> view(const WordArray& array) { return {array.data(), array.size()}; }

template <class T>
nb::bytes to_bytes(Span<T> items) {
  return nb::bytes(items.data(), items.size_bytes());
}

}  // namespace headway
