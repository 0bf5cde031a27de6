// The subsumption test on feature structures.
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

class Subsumption {
 public:
  explicit Subsumption(Unifier& unifier) : unifier_(unifier) {}

  // Whether `specific` has all the types and reentrancies of `general`. It uses the scratch space.
  bool operator()(Graph general, Graph specific) {
    unifier_.reset();
    images_.assign(general.size(), kNone);
    return maps(general, general.root(), unifier_.load(specific));
  }

 private:
  // A node with no arcs needs no more than its type, since the other meets its type's constraint.
  bool maps(Graph general, u32 node, Ref image) {
    const Type type = unifier_.type(image);
    if (const Ref known = images_[node]; known != kNone)
      return known == image || (unifier_.type(known) == type && unifier_.types.is_atom(type));
    images_[node] = image;
    if (!unifier_.subsumes(general.node(node).type, type)) return false;
    return std::ranges::all_of(general.arcs(node), [&](Arc arc) {
      const Ref value = unifier_.get(image, feature_of(arc));
      return value != kNone && maps(general, target_of(arc), value);
    });
  }

  Unifier& unifier_;
  std::vector<Ref> images_;  // Of the general structure's nodes.
};

}  // namespace headway
