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
  GoldTree(const Grammar& grammar, const std::vector<GoldNode>& nodes);

  Lattice lattice;
  Tree tree;
  std::vector<const GoldNode*> entries;  // For each item.
};

// Builds the items' signs from the tokens that the derivation records.
void build_items(Worker& worker, GoldTree& gold);

// The gold tree over the items of `lattice`, if they are there and the CFG has it.
std::optional<Tree> align(Worker& worker, const GoldTree& gold, Lattice& lattice);

}  // namespace headway
