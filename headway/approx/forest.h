// A packed forest of CFG trees.
#pragma once

#include "headway/approx/cfg.h"
#include "headway/grammar/derivation.h"

namespace headway {

// Stands for a rule in the last step of a tree, which accepts its one daughter as the root.
inline constexpr u32 kAccept = kNone - 1;

// One way to build a node. Its daughters are nodes, or for a leaf an item of the lattice.
struct Branch : Step {
  float cost = 0;    // Of this step alone.
  float regret = 0;  // How much more the best tree with this step costs than the best of all.
};

// Daughters come before their mothers. The last node is the goal, whose branches are all kAccept.
struct Forest {
  struct Node {
    u32 start, end;
    Symbol symbol;
    u32 first_branch, end_branch;
  };

  bool empty() const { return nodes.empty(); }
  u32 goal() const { return size32(nodes) - 1; }
  Span<Branch> branches_of(u32 node) const {
    return Span<Branch>(branches).subspan(nodes[node].first_branch,
                                          nodes[node].end_branch - nodes[node].first_branch);
  }

  std::vector<Node> nodes;
  std::vector<Branch> branches;
};

}  // namespace headway
