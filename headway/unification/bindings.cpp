#include "headway/store/binding.h"
#include "headway/unification/default_unify.h"
#include "headway/unification/expander.h"

namespace headway {
namespace {

using Words = std::vector<u32>;

Graph as_graph(const nb::bytes& bytes) { return Graph(static_cast<const u32*>(bytes.data())); }

std::optional<nb::bytes> from_graph(Graph graph) {
  return graph ? std::optional(to_bytes(graph.words())) : std::nullopt;
}

struct BoundExpander : HeldSections, Expander {
  explicit BoundExpander(SectionArrays given)
      : HeldSections(std::move(given)), Expander(sections) {}

  Ref load(const nb::bytes& graph) {
    workspace.unifier.reset();
    return workspace.unifier.load(as_graph(graph));
  }

  std::pair<bool, std::optional<Type>> try_type(Type type, const Words& parents,
                                                const Words& code) {
    try {
      return {expand_type(type, parents, code), std::nullopt};
    } catch (const MissingConstraint& missing) {
      return {false, missing.type};
    }
  }

  std::optional<std::tuple<Words, Type, Type>> clash() const {
    const Clash& last = workspace.unifier.clash;
    if (last.left == kNone) return std::nullopt;
    return {{Words(last.reversed_path.rbegin(), last.reversed_path.rend()), last.left, last.right}};
  }

  std::optional<Type> type_at(const nb::bytes& graph, const Words& path) const {
    const Type type = types.type_at(as_graph(graph), path);
    return type == kNone ? std::nullopt : std::optional(type);
  }

  bool shares(const nb::bytes& graph, const Words& first, const Words& second) {
    Unifier& unifier = workspace.unifier;
    const Ref root = load(graph), a = unifier.get(root, first), b = unifier.get(root, second);
    return a != kNone && b != kNone && unifier.find(a) == unifier.find(b);
  }

  std::optional<nb::bytes> unify(const nb::bytes& a, const nb::bytes& b) {
    const Ref root = load(a);
    if (!workspace.unifier.unify(root, workspace.unifier.load(as_graph(b)))) return std::nullopt;
    return from_graph(workspace.copier.copy(root));
  }

  std::pair<std::optional<nb::bytes>, std::vector<Words>> unify_by_default(const nb::bytes& strict,
                                                                           const nb::bytes& weak) {
    const Ref root = load(strict);
    const DefaultResult result =
        default_unify(workspace.unifier, root, workspace.unifier.load(as_graph(weak)));
    std::vector<Words> paths;
    for (const Override& lost : result.overrides) paths.push_back(lost.path);
    return {from_graph(workspace.copier.copy(root)), paths};
  }
};

}  // namespace

void bind_unification(nb::module_& module) {
  using Self = BoundExpander;
  nb::class_<Self>(module, "Expander")
      .def(nb::init<SectionArrays>())
      .def("expand_type", &Self::try_type)
      .def("expand_instance",
           [](Self& self, const Words& code, bool is_root) {
             return from_graph(self.expand_instance(code, is_root));
           })
      .def("constraint",
           [](Self& self, Type type) { return from_graph(self.types.constraint(type)); })
      .def("value_types", [](Self& self) { return self.types.value_types; })
      .def("clash", &Self::clash)
      .def("type_at", &Self::type_at)
      .def("shares", &Self::shares)
      .def("unify", &Self::unify)
      .def("default_unify", &Self::unify_by_default);
}

}  // namespace headway
