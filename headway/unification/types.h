// The type hierarchy, closed under greatest lower bounds, with each type's constraint.
#pragma once

#include "headway/store/sections.h"
#include "headway/unification/graph.h"

namespace headway {

// Thrown only while a grammar is compiled: this type has to be expanded first.
struct MissingConstraint {
  Type type;
};

// The fields of the hierarchy itself are described in `store/layout.py`.
struct Types : stored::Types {
  explicit Types(const Sections& sections);

  u32 size() const { return names.size(); }
  bool is_string(Type type) const { return type >= size(); }
  // The greatest lower bound of two types that are not strings, or kNone.
  Type meet(Type a, Type b) const;
  bool has_feature(Type type, Feature feature) const {
    return !is_string(type) && contains(features[type], feature);
  }
  // True if nothing can make the type more specific, so that sharing it says nothing.
  bool is_atom(Type type) const {
    return is_string(type) ||
           (type != string && descendants[type].size() == 1 && features[type].empty());
  }

  // Types that add nothing to a parent share its graph, so the root's type means nothing.
  Graph constraint(Type type) const {
    const Graph graph = constraints[is_string(type) ? string : type];
    if (!graph) throw MissingConstraint{type};
    return graph;
  }

  // The type at `path` below `graph`'s root, or kNone if the types have no such path.
  Type type_at(Graph graph, Path path) const {
    return type_at(graph, path, graph.node(graph.root()).type);
  }
  // The same for a root of the given type.
  Type type_at(Graph graph, Path path, Type type) const;

  IndexedNames indexed_strings{strings};
  std::vector<Type> value_types;  // The most general value of each feature.
  std::vector<Graph> constraints;
};

}  // namespace headway
