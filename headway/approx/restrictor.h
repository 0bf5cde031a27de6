// Abstracts a sign (Shieber 1985). The result always subsumes the sign.
#pragma once

#include "headway/grammar/grammar.h"

namespace headway {

class Restrictor {
 public:
  Restrictor(const Grammar& grammar, const stored::Restrictor& given)
      : deleted_(grammar.types.feature_names.size()) {
    for (const Feature feature : given.deleted) deleted_[feature] = true;
    deleted_in_rules_ = deleted_;
    const auto spare = [&](Path path) {
      for (const Feature feature : path) {
        if (feature != kNone) deleted_in_rules_[feature] = false;
      }
    };
    spare(std::array{grammar.args, grammar.types.first, grammar.types.rest});
    for (const Rule& rule : grammar.rules) {
      std::ranges::for_each(rule.slots, spare);
      spare(rule.mother);
    }
    top_types_ = given.top_types;
  }

  // Valid until the next copy. Null if `sign` is kNone or cyclic. Strings from `first_kept` on
  // are not generalized.
  Graph operator()(Workspace& workspace, Ref sign, Type first_kept = kNone) const {
    if (sign == kNone) return {};
    Unifier& unifier = workspace.unifier;
    const Type top = top_types_[unifier.type(sign)];
    const Ref general = unifier.project(
        sign, top, [&](Feature feature) { return unifier.types.has_feature(top, feature); });
    return workspace.copier.restrict(general, deleted_, first_kept);
  }
  // The same for a rule, which keeps its type and its daughters.
  Graph rule(Workspace& workspace, Graph graph) const {
    workspace.unifier.reset();
    return workspace.copier.restrict(workspace.unifier.load(graph), deleted_in_rules_);
  }

 private:
  std::vector<u8> deleted_, deleted_in_rules_;
  Span<Type> top_types_;
};

}  // namespace headway
