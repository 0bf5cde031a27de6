// Abstracts a sign (Shieber 1985). The result always subsumes the sign.
#pragma once

#include "headway/grammar/grammar.h"

namespace headway {

class Restrictor {
 public:
  Restrictor(const Types& types, const stored::Restrictor& given)
      : deleted_(types.feature_names.size()) {
    for (const Feature feature : given.deleted) deleted_[feature] = true;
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

 private:
  std::vector<u8> deleted_;
  Span<Type> top_types_;
};

}  // namespace headway
