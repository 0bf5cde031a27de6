// A packed forest of CFG trees.
#pragma once

#include "headway/approx/cfg.h"
#include "headway/grammar/derivation.h"

namespace headway {

using NodeId = u32;    // Indexes `Forest::nodes`.
using BranchId = u32;  // Indexes `Forest::branches`.

// Stands for a rule in the last step of a tree, which accepts its one daughter as the root.
inline constexpr RuleId kAccept = kNone - 1;

// One way to build a node: a hyperedge of the forest.
struct Branch : LocalTree<NodeId> {
  float cost = 0;  // Of this step alone.
  // How much more the best tree with this branch costs than the best tree of all.
  float excess = 0;
};

// Daughters come before their mothers. The last node is the goal, whose branches are all kAccept.
struct Forest {
  // A symbol over a span. Its branches are consecutive.
  struct Node {
    Vertex start, end;
    Symbol symbol;
    BranchId first_branch, end_branch;
    Vertex head = 0;  // Where its head word starts. It is known only if the costs have attachments.
  };

  bool empty() const { return nodes.empty(); }
  NodeId goal() const { return size32(nodes) - 1; }

  Span<Branch> branches_of(NodeId node) const {
    return Span<Branch>(branches).subspan(nodes[node].first_branch,
                                          nodes[node].end_branch - nodes[node].first_branch);
  }

  std::vector<Node> nodes;
  std::vector<Branch> branches;
};

}  // namespace headway
