// What it costs to apply a rule at a place in the sentence. A cost is a weighted negative log
// probability, less that of the likeliest choice, so it is never negative.
//
// The cost of a rule over a span is a sum of parts that each belong to one vertex or one pair of
// vertices. So the taggers score each vertex once, and a step is priced before it is tried:
//
//     unary:   begin[start][rule] + end[end][rule]
//     binary:  the same + split[split][rule] + reach[split][start] + reach[split][end]
#pragma once

#include "headway/grammar/lattice.h"

namespace headway {

class RuleCosts {
 public:
  enum Part : u32 { kSplit, kBegin, kEnd };

  // `labels` maps each rule to one of `count` labels, and rules with one label share their costs.
  // Without it, all rules share one label. Every cost starts at zero.
  RuleCosts(const Grammar& grammar, u32 vertices, Span<u32> labels = {}, u32 count = 1)
      : roots(grammar.roots.size()),
        binary_rules_(grammar.binary_rules),
        labels_(labels.begin(), labels.end()),
        count_(count),
        vertices_(vertices),
        values_(std::size_t{3} * count * vertices),
        reaches_(vertices * vertices) {
    labels_.resize(grammar.rules.size());
    if (labels.empty()) sort();
  }

  // The cost, for each label, of a phrase that splits, begins or ends at a vertex.
  std::span<float> row(Vertex vertex, Part part) {
    return {&values_[(3 * vertex + part) * count_], count_};
  }
  // The cost of a daughter that reaches from the split of a binary rule to another vertex.
  float& reach(Vertex split, Vertex far_end) { return reaches_[split * vertices_ + far_end]; }
  float reach(Vertex split, Vertex far_end) const { return reaches_[split * vertices_ + far_end]; }

  // Lists the likely rules at each split, cheapest first. Call it once, after the rows are set.
  void sort() {
    for (Vertex vertex = 0; vertex < vertices_; ++vertex) {
      const auto first = std::ssize(likely_);
      likely_.resize(likely_.size() + binary_rules_.size());
      auto end = likely_.begin() + first;
      for (const RuleId rule : binary_rules_) {
        *end = {at(vertex, kSplit, rule), rule};
        end += end->first < kUnlikelyCost;
      }
      likely_.erase(end, likely_.end());
      std::ranges::sort(likely_.begin() + first, likely_.end(), {}, [&](const auto& pair) {
        return std::tuple(pair.first, labels_[pair.second], pair.second);
      });
      likely_ends_.push_back(size32(likely_));
    }
  }

  // The part of a binary rule's cost that is the same for all rules.
  float bracket(Vertex start, Vertex split, Vertex end) const {
    return reach(split, start) + reach(split, end);
  }
  float unary(RuleId rule, Vertex start, Vertex end) const {
    return at(start, kBegin, rule) + at(end, kEnd, rule);
  }
  float binary(RuleId rule, Vertex start, Vertex split, Vertex end) const {
    return unary(rule, start, end) + (bracket(start, split, end) + at(split, kSplit, rule));
  }

  // A lower bound on the cost of any binary rule here, capped at `limit`. It is exact for the few
  // likeliest rules, and bounds the others by their cost at the split alone.
  float least_binary(Vertex start, Vertex split, Vertex end, float limit) const {
    constexpr u32 kLikeliest = 8;
    const float shared = bracket(start, split, end);
    float least = std::min(limit, shared + kUnlikelyCost);
    u32 count = 0;
    for (const auto& [cost, rule] : likely(split)) {
      if (shared + cost >= least || ++count > kLikeliest) return std::min(least, shared + cost);
      least = std::min(least, shared + cost + unary(rule, start, end));
    }
    return least;
  }

  // Calls `visit(rule, cost)` for the binary rules that cost at most `limit`.
  template <class Visit>
  void each_binary(Vertex start, Vertex split, Vertex end, float limit, Visit visit) const {
    const float shared = bracket(start, split, end);
    const auto offer = [&](RuleId rule, float at_split) {
      const float cost = unary(rule, start, end) + (shared + at_split);
      if (cost <= limit) visit(rule, cost);
    };
    for (const auto& [cost, rule] : likely(split)) {
      if (shared + cost > limit) return;
      offer(rule, cost);
    }
    for (const RuleId rule : shared + kUnlikelyCost > limit ? Span<u32>() : binary_rules_) {
      if (const float cost = at(split, kSplit, rule); cost >= kUnlikelyCost) offer(rule, cost);
    }
  }

  std::vector<float> roots;

 private:
  // At any one split most rules cost more than this. They are left out of the sorted lists, and are
  // looked at only under a limit that is higher still.
  static constexpr float kUnlikelyCost = 9.5F;

  float at(Vertex vertex, Part part, RuleId rule) const {
    return values_[(3 * vertex + part) * count_ + labels_[rule]];
  }
  Span<std::pair<float, RuleId>> likely(Vertex split) const {
    return {likely_.data() + likely_ends_[split], likely_.data() + likely_ends_[split + 1]};
  }

  Span<u32> binary_rules_;
  std::vector<u32> labels_;
  u32 count_, vertices_;
  std::vector<float> values_, reaches_;
  std::vector<std::pair<float, RuleId>> likely_;  // The rules at each split in turn, by cost.
  std::vector<u32> likely_ends_{0};
};

}  // namespace headway
