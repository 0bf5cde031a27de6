// Builds the feature structure that a TDL definition describes. `description.py` writes the code.
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

// Adds what `code` says to `root`. On failure the unifier's clash has the path from `root`.
// While a type is being defined its root has no constraint to apply yet: pass `defining`.
inline bool describe(Unifier& unifier, Ref root, Span<u32> code, bool defining = false) {
  using enum stored::DescriptionOp;
  struct Place {
    Ref node;
    Feature feature;
  };
  constexpr std::size_t kUsualDepth = 16;
  std::vector<Place> stack;
  stack.reserve(kUsualDepth);
  stack.push_back({root, kNone});
  std::vector<Ref> tags;
  for (const u32 word : code) {
    const u32 argument = word >> 2;
    const Ref node = stack.back().node;
    bool fits = true;
    switch (static_cast<stored::DescriptionOp>(word & 3)) {
      case kType:
        fits = unifier.constrain(node, argument);
        break;
      case kEnter: {
        const bool own = defining && stack.size() == 1 &&
                         unifier.types.has_feature(unifier.type(node), argument);
        const Ref value = own ? unifier.attach(node, argument) : unifier.reach(node, argument);
        stack.push_back({value, argument});
        fits = value != kNone;
        break;
      }
      case kLeave:
        stack.pop_back();
        break;
      case kTag:
        if (argument == tags.size()) tags.push_back(node);
        fits = unifier.unify(tags[argument], node);
        break;
    }
    if (!fits) {
      for (; stack.size() > 1; stack.pop_back()) {
        unifier.clash.reversed_path.push_back(stack.back().feature);
      }
      return false;
    }
  }
  return true;
}

}  // namespace headway
