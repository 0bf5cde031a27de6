// Builds the feature structure that a TDL definition describes. `description.py` writes the code.
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

// The kinds of definition differ in what a feature at their top does to their type.
enum class Described {
  kInstance,  // It takes the type that introduces the feature.
  kType,      // It has no constraint to apply yet.
  // As in ACE, a root condition keeps its type, so the feature tests only the signs that have it.
  kRoot,
};

// What one word of the code does, and to which type, feature or tag.
inline std::pair<stored::DescriptionOp, u32> description_step(u32 word) {
  return {static_cast<stored::DescriptionOp>(word & 3), word >> 2};
}

inline bool mentions(Span<u32> code, Type type) {
  return std::ranges::count(code, std::pair(stored::DescriptionOp::kType, type), description_step);
}

inline Ref top_value(Unifier& unifier, Ref top, Feature feature, Described kind) {
  const Type type = unifier.type(top);
  const Span<u32> own = unifier.types.features[type];
  if (kind == Described::kType ? !contains(own, feature) : own.empty() || contains(own, feature))
    return unifier.reach(top, feature);
  if (kind == Described::kRoot) unifier.get(top, own[0]);  // This spells its constraint out.
  return unifier.attach(top, feature);
}

// Adds what `code` says to `root`. On failure the unifier's clash has the path from `root`.
inline bool describe(Unifier& unifier, Ref root, Span<u32> code,
                     Described kind = Described::kInstance) {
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
    const auto [op, argument] = description_step(word);
    const Ref node = stack.back().node;
    bool fits = true;
    switch (op) {
      case kType:
        fits = unifier.constrain(node, argument);
        break;
      case kEnter: {
        const Ref value = stack.size() == 1 && kind != Described::kInstance
                              ? top_value(unifier, node, argument, kind)
                              : unifier.reach(node, argument);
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
