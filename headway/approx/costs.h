// What it costs to apply a rule at a place in the sentence. Costs are never negative.
#pragma once

#include "headway/grammar/grammar.h"

namespace headway {

class RuleCosts {
 public:
  // At first every rule is free everywhere.
  RuleCosts(const Grammar& grammar, u32 vertices)
      : roots(grammar.roots.size()),
        rules_(size32(grammar.rules)),
        values_(std::size_t{3} * rules_ * vertices),
        by_split_(vertices, grammar.binary_rules) {}

  // For a phrase that begins, has its daughters meet, or ends at a vertex.
  float& begin(u32 vertex, u32 rule) { return values_[(3 * vertex) * rules_ + rule]; }
  float& split(u32 vertex, u32 rule) { return values_[(3 * vertex + 1) * rules_ + rule]; }
  float& end(u32 vertex, u32 rule) { return values_[(3 * vertex + 2) * rules_ + rule]; }

  float unary(u32 rule, u32 start, u32 end) const {
    return values_[(3 * start) * rules_ + rule] + values_[(3 * end + 2) * rules_ + rule];
  }
  float binary(u32 rule, u32 start, u32 split, u32 end) const {
    return unary(rule, start, end) + values_[(3 * split + 1) * rules_ + rule];
  }

  // Call once the costs are set.
  void sort() {
    for (u32 vertex = 0; vertex < by_split_.size(); ++vertex) {
      std::ranges::sort(by_split_[vertex], {},
                        [&](u32 r) { return std::pair(split(vertex, r), r); });
    }
  }

  // Calls `visit(rule, cost)` for the binary rules that cost at most `limit`, which it may lower.
  template <class Visit>
  void each_binary(u32 start, u32 split, u32 end, const float& limit, Visit visit) const {
    for (const u32 rule : by_split_[split]) {
      if (values_[(3 * split + 1) * rules_ + rule] > limit) break;
      const float cost = binary(rule, start, split, end);
      if (cost <= limit) visit(rule, cost);
    }
  }

  std::vector<float> roots;

 private:
  u32 rules_;
  std::vector<float> values_;
  std::vector<std::vector<u32>> by_split_;
};

}  // namespace headway
