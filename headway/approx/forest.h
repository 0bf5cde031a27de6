// A packed forest of CFG trees.
#pragma once

#include <cmath>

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

  bool has_choices() const { return branches.size() > nodes.size(); }
  // The tree that takes each node's first branch. In a forest from the A* chart it is the cheapest.
  Tree first_tree() const {
    const auto first = [&](NodeId node) { return branches[nodes[node].first_branch]; };
    return tree_from(first(goal()).left, first);
  }

  // The log of the sum over all trees of their probability, relative to that of the best.
  float ambiguity() const;

  Span<Branch> branches_of(NodeId node) const {
    return Span<Branch>(branches).subspan(nodes[node].first_branch,
                                          nodes[node].end_branch - nodes[node].first_branch);
  }

  std::vector<Node> nodes;
  std::vector<Branch> branches;
};

inline float Forest::ambiguity() const {
  if (!has_choices()) return 0;
  std::vector<float> best(nodes.size(), kInfinity);
  std::vector<double> sums(nodes.size());
  const auto inside = [&](const Branch& branch) {
    std::pair<float, double> found{branch.cost, 1};
    for (const NodeId daughter : {branch.left, branch.right}) {
      if (daughter != kNone) found = {found.first + best[daughter], found.second * sums[daughter]};
    }
    return found;
  };
  for (NodeId node = 0; node < nodes.size(); ++node) {
    for (const Branch& branch : branches_of(node))
      best[node] = std::min(best[node], inside(branch).first);
    for (const Branch& branch : branches_of(node)) {
      const auto [cost, sum] = inside(branch);
      sums[node] += sum * std::exp(best[node] - cost);
    }
  }
  return static_cast<float>(std::log(sums.back()));
}

}  // namespace headway
