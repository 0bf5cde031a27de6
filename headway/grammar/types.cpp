#include "headway/grammar/types.h"

namespace headway {

Types::Types(const Sections& sections) {
  Reader in = sections["types"];
  names = in.names();
  descendants = in.table();
  features = in.table();
  feature_names = in.names();
  introducers = in.words();
  strings = in.names();
  for (u32* field : {&first_free_string, &string, &cons, &null, &first, &rest, &list, &last})
    *field = in.word();

  in = sections["constraints"];
  const Span<Type> values = in.words();
  value_types.assign(values.begin(), values.end());
  value_types.resize(feature_names.size(), kTop);
  const Table graphs = in.table();
  for (const u32 row : in.words()) constraints.emplace_back(graphs[row].data());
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

Type Types::type_at(Graph graph, Path path) const {
  u32 node = graph.root();
  Type type = graph.node(node).type;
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
