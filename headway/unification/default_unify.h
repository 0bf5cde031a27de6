// Copestake's default unification, simply typed (Ninomiya et al. 2009, section 3).
#pragma once

#include "headway/unification/unifier.h"

namespace headway {

// One piece of default information that gave way.
struct Override {
  std::vector<Feature> path;
  Type kept, lost;
};

struct DefaultResult {
  std::vector<Override> overrides;
  std::vector<Ref> images;  // Where each default node went in the strict structure.
};

// Adds to `strict` all of `weak` that fits: first its path equations, then its path values.
// `weak` must share no node with `strict`. The caller checks the result for cycles.
//
// The paper fails on an equation that contradicts strict information. Here it is overridden like a
// value, as in the variant of the paper's first footnote.
DefaultResult default_unify(Unifier& unifier, Ref strict, Ref weak);

}  // namespace headway
