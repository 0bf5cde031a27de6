#include "headway/grammar/binding.h"
#include "headway/supertag/dense.h"

namespace headway {
namespace {

nb::bytes apply_dense(const WordArray& section, Kernel kernel, const WordArray& rows) {
  Reader in(view(section));
  const Dense layer(in, kernel);
  const Span<float> inputs = Reader(view(rows)).floats();
  std::vector<float> out(inputs.size() / layer.inputs() * layer.outputs());
  layer.apply(inputs, out);
  return to_bytes<float>(out);
}

}  // namespace

void bind_supertag(nb::module_& module) {
  nb::enum_<Kernel>(module, "Kernel")
      .value("PORTABLE", Kernel::kPortable)
      .value("AVX2", Kernel::kAvx2)
      .value("AVX512", Kernel::kAvx512);
  module.def("usable_kernels", &usable_kernels);
  module.def("apply_dense", &apply_dense);
}

}  // namespace headway
