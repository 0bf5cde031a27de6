// Where a grammar keeps its semantics, and the checks over it.
#pragma once

#include "headway/semantics/vpm.h"

namespace headway {

// The paths and features are described in `store/layout.py`.
struct Semantics : stored::Semantics {
  explicit Semantics(const Sections& sections)
      : stored::Semantics(sections.read<stored::Semantics>()),
        vpm(sections.read<stored::Vpm>()),
        idioms(sections.read_optional<stored::Idioms>()),
        repairs(sections.read_optional<stored::RepairSemantics>()) {}

  // The members of the list at `path` below `node`. An empty path is one the grammar lacks.
  static std::vector<Ref> members(Unifier& unifier, Ref node, Path path) {
    return path.empty() ? std::vector<Ref>() : unifier.members(unifier.get(node, path));
  }

  // False if a sign has an idiomatic predicate that no idiom rule accounts for.
  bool idioms_hold(Unifier& unifier, Ref sign) const;
  // False if a negation in a sign has no other relation as its argument.
  bool negations_hold(Unifier& unifier, Ref sign) const;

  Vpm vpm;
  stored::Idioms idioms;
  stored::RepairSemantics repairs;
};

}  // namespace headway
