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

void make_fixed_point(FixedPointMatrix* made, const Rows<const float>& weights) {
  if (weights.size() == 0) throw std::invalid_argument("the matrix is empty");
  new (made) FixedPointMatrix({weights.data(), weights.size()}, static_cast<u32>(weights.shape(1)));
}

void apply_fixed_point(const FixedPointMatrix& matrix, const Rows<const float>& rows,
                       const Rows<float>& out) {
  if (rows.shape(1) != matrix.inputs() || out.size() != rows.shape(0) * matrix.outputs())
    throw std::invalid_argument("the rows do not fit the matrix");
  matrix.apply({rows.data(), rows.size()}, {out.data(), out.size()});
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
      .def_static("is_usable", &FixedPointMatrix::is_usable)
      .def_prop_ro("outputs", &FixedPointMatrix::outputs)
      .def("apply", &apply_fixed_point, WithoutGil());
}

}  // namespace headway
