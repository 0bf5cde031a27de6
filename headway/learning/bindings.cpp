#include "headway/learning/dense.h"
#include "headway/learning/fixed_point.h"
#include "headway/store/binding.h"

namespace headway {
namespace {

nb::bytes apply_dense(const SectionArray& section, Kernel kernel, const nb::bytes& rows) {
  const Dense layer(read_section<stored::Dense>(section), kernel);
  const Span<float> inputs(static_cast<const float*>(rows.data()), rows.size() / sizeof(float));
  std::vector<float> out(inputs.size() / layer.inputs() * layer.outputs());
  layer.apply(inputs, out);
  return to_bytes<float>(out);
}

template <class T>
using Rows = nb::ndarray<T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

void make_fixed_point(FixedPointMatrix* made, const Rows<const float>& weights, Kernel kernel) {
  if (weights.size() == 0) throw std::invalid_argument("the matrix is empty");
  const auto inputs = static_cast<u32>(weights.shape(1));
  new (made) FixedPointMatrix({weights.data(), weights.size()}, inputs, kernel);
}

template <class Value>
void apply_fixed_point(const FixedPointMatrix& matrix, const Rows<const Value>& rows,
                       const nb::ndarray<const float, nb::c_contig, nb::device::cpu>& biases,
                       const Rows<Value>& out) {
  if (rows.shape(1) != matrix.inputs() || biases.size() != matrix.outputs() ||
      out.size() != rows.shape(0) * matrix.outputs())
    throw std::invalid_argument("the rows do not fit the matrix");
  matrix.apply(Span<Value>(rows.data(), rows.size()), {biases.data(), biases.size()},
               {out.data(), out.size()});
}

}  // namespace

void bind_learning(nb::module_& module) {
  nb::enum_<Kernel>(module, "Kernel")
      .value("PORTABLE", Kernel::kPortable)
      .value("AVX2", Kernel::kAvx2)
      .value("AVX512", Kernel::kAvx512)
      .value("VNNI", Kernel::kVnni)
      .value("NEON", Kernel::kNeon);
  module.def("usable_kernels", &usable_kernels);
  module.def("apply_dense", &apply_dense);
  nb::class_<FixedPointMatrix>(module, "FixedPointMatrix")
      .def("__init__", &make_fixed_point, WithoutGil())
      .def_static("kernels", &FixedPointMatrix::kernels)
      .def_prop_ro("outputs", &FixedPointMatrix::outputs)
      .def("apply", &apply_fixed_point<float>, WithoutGil())
      .def("apply", &apply_fixed_point<Bfloat16>, WithoutGil());
}

}  // namespace headway
