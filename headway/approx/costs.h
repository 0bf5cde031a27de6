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
        by_split_(vertices, {grammar.binary_rules.begin(), grammar.binary_rules.end()}) {}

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
      for (u64& entry : by_split_[vertex])
        entry |= u64{std::bit_cast<u32>(split(vertex, u32(entry)))} << 32;
      std::ranges::sort(by_split_[vertex]);
    }
  }

  // No binary rule costs less here. It looks at the few likeliest, and bounds the rest.
  float least_binary(u32 start, u32 split, u32 end) const {
    constexpr u32 kLikeliest = 8;
    float least = kInfinity;
    u32 count = 0;
    for (const u64 entry : by_split_[split]) {
      const float at_split = std::bit_cast<float>(u32(entry >> 32));
      if (at_split >= least || ++count > kLikeliest) return std::min(least, at_split);
      least = std::min(least, at_split + unary(u32(entry), start, end));
    }
    return least;
  }

  // Calls `visit(rule, cost)` for the binary rules that cost at most `limit`.
  template <class Visit>
  void each_binary(u32 start, u32 split, u32 end, float limit, Visit visit) const {
    const float *begins = &values_[(3 * start) * rules_], *ends = &values_[(3 * end + 2) * rules_];
    for (const u64 entry : by_split_[split]) {
      const u32 rule = u32(entry);
      const float at_split = std::bit_cast<float>(u32(entry >> 32));
      if (at_split > limit) break;
      const float cost = begins[rule] + ends[rule] + at_split;
      if (cost <= limit) visit(rule, cost);
    }
  }

  std::vector<float> roots;

 private:
  u32 rules_;
  std::vector<float> values_;
  // At each vertex: the bits of a split cost, which sort as it does, and then its binary rule.
  std::vector<std::vector<u64>> by_split_;
};

}  // namespace headway
