// Writes records as `json.dumps` does, in less time, and in UTF-8.
#include <cmath>

#include "headway/support/binding.h"

namespace headway {
namespace {

void write_json(Utf8& out, nb::handle value);

void write_string(Utf8& out, nb::handle text) {
  Py_ssize_t size = 0;
  if (const char* bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size)) {
    out.quote_for_json({bytes, static_cast<std::size_t>(size)});
  } else {
    PyErr_Clear();  // It has a lone surrogate, which becomes "?" as in every other format.
    const nb::bytes encoded(text.attr("encode")("utf-8", "replace"));
    out.quote_for_json({encoded.c_str(), encoded.size()});
  }
}

void write_object(Utf8& out, const nb::dict& members) {
  out << '{';
  for (const char* separator = ""; const auto [name, member] : members) {
    write_string(out << std::exchange(separator, ", "), nb::str(name));
    write_json(out << ": ", member);
  }
  out << '}';
}

void write_array(Utf8& out, nb::handle members) {
  out << '[';
  for (const char* separator = ""; const nb::handle member : members)
    write_json(out << std::exchange(separator, ", "), member);
  out << ']';
}

void write_json(Utf8& out, nb::handle value) {
  PyObject* const object = value.ptr();
  if (PyUnicode_Check(object)) return write_string(out, value);
  if (PyDict_Check(object)) return write_object(out, nb::borrow<nb::dict>(value));
  if (PyList_Check(object) || PyTuple_Check(object)) return write_array(out, value);
  if (object == Py_None || PyBool_Check(object)) {
    out << (object == Py_None ? "null" : object == Py_True ? "true" : "false");
  } else if (PyLong_Check(object)) {
    out << nb::str(nb::int_(value)).c_str();
  } else if (const double number = nb::cast<double>(value); std::isfinite(number)) {
    out << nb::repr(nb::float_(number)).c_str();
  } else {
    out << (std::isnan(number) ? "NaN" : number > 0 ? "Infinity" : "-Infinity");
  }
}

nb::bytes json_line(nb::handle value) {
  Utf8 out;
  write_json(out, value);
  out << '\n';
  return to_bytes<char>(out.view());
}

}  // namespace

void bind_output(nb::module_& module) {
  module.def("json_line", &json_line, nb::arg("value").none());
}

}  // namespace headway
