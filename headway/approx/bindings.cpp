#include "headway/approx/bindings.h"

#include "headway/approx/closure.h"
#include "headway/store/binding.h"

namespace headway {
namespace {

struct BoundClosure : HeldSections {
  BoundClosure(SectionArrays given, const std::string& restrictor_name)
      : HeldSections(std::move(given)),
        grammar(sections),
        restrictor(grammar, sections.read<stored::Restrictor>(restrictor_name)),
        closure(grammar, restrictor) {}

  std::tuple<u32, u32, u32> counts() const {
    return {closure.terminals(), closure.cfg().size() - closure.terminals(), closure.rules()};
  }

  std::tuple<std::vector<nb::bytes>, nb::bytes, nb::bytes, nb::bytes> tables() const {
    return {symbol_graphs(closure.cfg()), to_bytes(closure.cfg().index().words()),
            to_bytes(closure.productions().words()), to_bytes(closure.entries())};
  }

  Grammar grammar;
  Restrictor restrictor;
  Closure closure;
};

}  // namespace

void bind_approx(nb::module_& module) {
  using Self = BoundClosure;
  nb::class_<Self>(module, "Closure")
      .def(nb::init<SectionArrays, std::string>())
      .def(
          "advance", [](Self& self, u64 tries) { return self.closure.advance(tries); },
          WithoutGil())
      .def("tried", [](Self& self) { return self.closure.tried(); })
      .def("stored_bytes", [](Self& self) { return self.closure.stored_bytes(); })
      .def("counts", &Self::counts)
      .def("tables", &Self::tables)
      .def("rule_filter",
           [](Self& self) { return make_rule_filter(self.grammar, self.restrictor); });
}

}  // namespace headway
