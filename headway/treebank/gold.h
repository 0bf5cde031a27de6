// Gold derivations: rebuilding one from its own tokens, and finding it in a lattice.
#pragma once

#include "headway/pipeline/analysis.h"

namespace headway {

// A node of a derivation, in post-order. One with no daughters is a lexical entry.
struct GoldNode {
  Text name;
  u32 daughters;
  Extent extent;
  Text form;
  std::vector<Text> tokens;  // Feature structures, as text.
};

// The derivation does not fit the grammar.
struct GoldError {
  Text reason;
};

// A tree, with a lattice of just its items. The items have no signs yet.
struct GoldTree {
  GoldTree(const Grammar& grammar, Arena& arena, const std::vector<GoldNode>& nodes);

  Lattice lattice;
  Tree tree;
  std::vector<const GoldNode*> entries;  // For each item.
};

// Gives the items the tokens that the derivation records.
void read_tokens(Worker& worker, GoldTree& gold);

// The signs and the semantics of a derivation. Equal numbers are one node of the feature structure.
struct Inspection {
  using Value = std::optional<std::pair<Text, Ref>>;  // Its type and its node.
  using Relation =
      std::pair<Text, std::vector<std::pair<Text, Ref>>>;  // A predicate and its roles.

  std::vector<std::vector<Value>> values;        // For each step, at each path.
  std::vector<std::vector<Relation>> relations;  // For each item.
  std::vector<std::pair<Ref, Ref>> scopes;       // The handle constraints.
};

// `paths` have the names of their features. Throws GoldError if the tree does not unify.
Inspection inspect(Worker& worker, const GoldTree& gold,
                   const std::vector<std::vector<Text>>& paths);

// Whether an item of a sentence's lattice is the one that a gold tree has.
bool is_instance(const Item& item, const Item& wanted);

// The gold tree over the items of `lattice`, if they are there and the CFG has it.
std::optional<Tree> align(Cfg& cfg, const GoldTree& gold, const Lattice& lattice);

}  // namespace headway
