#include "headway/learning/dense.h"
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
}

}  // namespace headway
