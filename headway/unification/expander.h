// Type and instance expansion: the part of compiling that works node by node.
#pragma once

#include <optional>

#include "headway/unification/avm.h"
#include "headway/unification/description.h"
#include "headway/unification/workspace.h"

namespace headway {

class Expander {
 public:
  explicit Expander(const Sections& sections) : types(sections), workspace(types) {}

  // Gives a type its constraint. False on a clash or a cycle. Throws MissingConstraint.
  bool expand_type(Type type, Span<Type> parents, Span<u32> code) {
    Unifier& unifier = workspace.unifier;
    unifier.reset();
    const Ref root = unifier.make(type);
    for (const Type parent : parents) {
      if (!unifier.unify(root, unifier.load_as(types.constraint(parent), type))) return false;
    }
    if (!describe(unifier, root, code, Described::kType)) return false;
    std::vector<Type> value_types = types.value_types;
    for (const Arc arc : unifier.arcs(root)) {
      if (types.introducers[feature_of(arc)] == type) {
        value_types[feature_of(arc)] = unifier.type(target_of(arc));
      }
    }
    // Copying may ask for another constraint. Find that out before anything is changed.
    if (!finish(root)) return false;
    types.value_types = std::move(value_types);
    const Graph graph = finish(unifier.project(root, kTop, [](Feature) { return true; }));
    const auto [known, is_new] = distinct_.try_emplace(Text(as_text(graph.words())));
    if (is_new) known->second = keep(workspace.arena, graph);
    types.constraints[type] = known->second;
    return true;
  }

  // The structure of an instance, valid until the next call. Null on a clash or a cycle.
  Graph expand_instance(Span<u32> code, bool is_root) {
    workspace.unifier.reset();
    const Ref root = workspace.unifier.make(kTop);
    const Described kind = is_root ? Described::kRoot : Described::kInstance;
    return describe(workspace.unifier, root, code, kind) ? finish(root) : Graph();
  }

  Types types;
  Workspace workspace;

 private:
  Graph finish(Ref root) {
    workspace.unifier.clash = {};
    return workspace.copier.copy(root);
  }

  std::unordered_map<Text, Graph> distinct_;
};

}  // namespace headway
