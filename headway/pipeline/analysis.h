// From trees to analyses: real unification, and the derivation and MRS as text.
#pragma once

#include "headway/pipeline/outcome.h"
#include "headway/pipeline/worker.h"

namespace headway {

// Why a tree is no analysis. The step is past the tree's end if it fails only as a whole.
struct Failure {
  StepId step = kNone;
  Text reason;
};

// What a tree must meet besides its rules.
enum class Conditions {
  kRoot,  // Treebanks are made without the idiom check, so this is all that gold trees meet.
  kRootAndIdioms,
  kIdioms,  // A root condition that fails is recorded as a repair.
};

std::optional<Analysis> analyze(Worker& worker, const Lattice& lattice, const Tree& tree,
                                Conditions conditions, const Extras& extras, Failure& failure);

// Joins trees, given left to right, and the tokens between them. A tree that does not unify gives
// way to its daughters.
Analysis join_fragments(Worker& worker, const Lattice& lattice, const std::vector<Tree>& trees,
                        const Extras& extras);

}  // namespace headway
