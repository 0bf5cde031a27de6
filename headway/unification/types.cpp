#include "headway/unification/types.h"

namespace headway {

// While a grammar is being expanded there are no constraints yet.
Types::Types(const Sections& sections) : stored::Types(sections.read<stored::Types>()) {
  const auto expanded = sections.read_optional<stored::Constraints>();
  value_types.assign(expanded.value_types.begin(), expanded.value_types.end());
  value_types.resize(feature_names.size(), kTop);
  for (const u32 row : expanded.graph_of_type)
    constraints.emplace_back(expanded.graphs[row].data());
  constraints.resize(size());
}

// Types are numbered top down, so the first common descendant is the greatest.
Type Types::meet(Type a, Type b) const {
  Span<Type> few = descendants[a], many = descendants[b];
  if (few.size() > many.size()) std::swap(few, many);
  auto at = many.begin();
  for (const Type type : few) {
    at = std::lower_bound(at, many.end(), type);
    if (at == many.end()) break;
    if (*at == type) return type;
  }
  return kNone;
}

Type Types::type_at(Graph graph, Path path, Type type) const {
  u32 node = graph.root();
  for (const Feature feature : path) {
    if (node == kNone || graph.node(node).count() == 0) {
      graph = constraint(type);
      node = graph.root();
    }
    node = find_target(graph.arcs(node), feature);
    if (node == kNone && !has_feature(type, feature)) return kNone;
    type = node == kNone ? value_types[feature] : graph.node(node).type;
  }
  return type;
}

}  // namespace headway
