// Where a grammar keeps its semantics, and the idiom check over it.
#pragma once

#include "headway/grammar/vpm.h"

namespace headway {

struct Semantics {
  explicit Semantics(const Sections& sections);

  // The members of the list at `path` below `node`. An empty path is one the grammar lacks.
  static std::vector<Ref> members(Unifier& unifier, Ref node, Path path) {
    return path.empty() ? std::vector<Ref>() : unifier.members(unifier.get(node, path));
  }

  // False if a sign has an idiomatic predicate that no idiom rule accounts for.
  bool idioms_hold(Unifier& unifier, Ref sign) const;

  Vpm vpm;
  Path top, index, rels, hcons, icons;  // From a sign.
  Path lexical_rels, rule_rels;
  Feature pred, label, intrinsic, cfrom, cto, harg, larg, icons_left, icons_right;
  Span<Feature> hidden_roles;
  bool invents_top, omits_unbound_roles;

  Graph non_idiom_root;
  Span<Type> idiomatic;          // Predicates.
  Path idiom_rels, idiom_hcons;  // From an idiom rule.
  std::vector<Graph> idioms;
};

}  // namespace headway
