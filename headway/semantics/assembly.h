// Rebuilds whole derivations by unification. All of a tree shares one scratch space, so no phrase
// is copied, and its semantics is read where it lies.
#pragma once

#include <optional>

#include "headway/grammar/derivation.h"
#include "headway/semantics/semantics.h"
#include "headway/unification/default_unify.h"

namespace headway {

// Something that default unification overrode, and where.
struct Repair {
  TextView rule;
  Extent extent;
  Override lost;
};

// A phrase that default unification fitted into its place, with the top and the index of its hook.
struct ForcedPhrase {
  Ref top, index;
  Extent extent;
};

// Sorted by their nodes.
using RelationOrigins = std::vector<std::pair<Ref, Extent>>;

class Assembly {
 public:
  // Takes over the scratch space: nothing else may reset it while the signs are in use.
  Assembly(const Grammar& grammar, const Semantics& semantics, Workspace& workspace,
           const Lattice& lattice);

  // The sign at the top of the tree; or kNone, with `failed_step` set.
  Ref build(const Tree& tree);
  // Records what keeps a sign from meeting the first root condition.
  void override_root(Ref sign, const Extent& extent);
  // The characters that each relation came from, by its node.
  RelationOrigins origins() const;

  // Lets default unification mend any step. A restrictor hides some clashes from the chart, which
  // then does not mark the step as forced.
  bool forces_all = false;

  StepId failed_step = kNone;
  std::vector<Ref> signs;  // Of each step of the last tree.
  std::vector<Repair> repairs;
  std::vector<ForcedPhrase> forced;  // The smaller before those that hold them.

 private:
  Ref combine(const Step& step, Span<Extent> spans);
  bool force(const Rule& rule, Ref slot, StepId daughter, Span<Extent> spans);
  void note_origins(Ref sign, Path rels, const Extent& extent);

  const Grammar& grammar_;
  const Semantics& semantics_;
  Unifier& unifier_;
  Copier& copier_;
  const Lattice& lattice_;
  std::vector<std::pair<Ref, Extent>> origins_;  // As they were noted.
};

}  // namespace headway
