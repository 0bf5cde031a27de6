// The inside-outside algorithm (Baker 1979) on a packed forest.
#pragma once

#include <cmath>

#include "headway/approx/forest.h"

namespace headway {

// A tree's probability is in proportion to the exponential of minus its cost.
struct Marginals {
  // `costs` has one for each branch. An infinite one rules its branch out.
  Marginals(const Forest& forest, Span<float> costs) : shares(costs.size()) {
    constexpr double kNever = -std::numeric_limits<double>::infinity();
    std::vector<double> insides(forest.nodes.size(), kNever);  // As logarithms.
    const auto inside = [&](BranchId at) {
      double sum = -costs[at];
      for (const NodeId daughter : {forest.branches[at].left, forest.branches[at].right}) {
        if (daughter != kNone) sum += insides[daughter];
      }
      return sum;
    };
    for (NodeId node = 0; node < forest.nodes.size(); ++node) {
      const BranchId first = forest.nodes[node].first_branch, end = forest.nodes[node].end_branch;
      double most = kNever, sum = 0;
      for (BranchId at = first; at < end; ++at) most = std::max(most, inside(at));
      if (most == kNever) continue;
      for (BranchId at = first; at < end; ++at) sum += std::exp(inside(at) - most);
      insides[node] = most + std::log(sum);
    }
    log_total = insides.back();

    std::vector<double> node_shares(forest.nodes.size());
    node_shares.back() = log_total == kNever ? 0 : 1;
    for (NodeId node = size32(forest.nodes); node-- > 0;) {
      if (node_shares[node] == 0) continue;
      for (BranchId at = forest.nodes[node].first_branch; at < forest.nodes[node].end_branch;
           ++at) {
        const double share = node_shares[node] * std::exp(inside(at) - insides[node]);
        shares[at] = static_cast<float>(share);
        for (const NodeId daughter : {forest.branches[at].left, forest.branches[at].right}) {
          if (daughter != kNone) node_shares[daughter] += share;
        }
      }
    }
  }

  double log_total;           // Of the weights of all trees.
  std::vector<float> shares;  // The probability that a tree has each branch.
};

}  // namespace headway
