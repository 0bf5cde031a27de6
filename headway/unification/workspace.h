// The memory that unification works in.
#pragma once

#include "headway/unification/copier.h"

namespace headway {

// What one thread needs to unify, and an arena for the signs and tokens of one sentence.
struct Workspace {
  explicit Workspace(const Types& types) : unifier(types), copier(unifier) {}
  Workspace(const Workspace&) = delete;

  // Copies a result out of scratch space, for the rest of the sentence. Null if `node` is kNone or
  // cyclic.
  Graph keep(Ref node) { return node == kNone ? Graph() : headway::keep(arena, copier.copy(node)); }

  Unifier unifier;
  Copier copier;
  Arena arena;
};

}  // namespace headway
