// What it costs to apply a rule at a place in the sentence. Costs are never negative.
#pragma once

#include "headway/grammar/grammar.h"

namespace headway {

class RuleCosts {
 public:
  enum Part : u32 { kSplit, kBegin, kEnd };

  // Rules with the same one of `count` labels cost the same. With no `labels`, all have the first.
  // At first every rule is free everywhere.
  RuleCosts(const Grammar& grammar, u32 vertices, Span<u32> labels = {}, u32 count = 1)
      : roots(grammar.roots.size()),
        binary_rules_(grammar.binary_rules),
        labels_(labels.begin(), labels.end()),
        count_(count),
        vertices_(vertices),
        values_(std::size_t{3} * count * vertices),
        reaches_(vertices * vertices),
        cheap_(vertices) {
    labels_.resize(grammar.rules.size());
    if (labels.empty()) sort();
  }

  // For each label: of a phrase whose daughters meet at a vertex, or that begins or ends there.
  std::span<float> row(u32 vertex, Part part) {
    return {&values_[(3 * vertex + part) * count_], count_};
  }
  // For a daughter that reaches from the split of any binary rule to another vertex.
  float& reach(u32 split, u32 far_end) { return reaches_[split * vertices_ + far_end]; }
  float reach(u32 split, u32 far_end) const { return reaches_[split * vertices_ + far_end]; }

  // Call once the rows are set.
  void sort() {
    std::vector<std::vector<u32>> rules(count_);
    for (const u32 rule : binary_rules_) rules[labels_[rule]].push_back(rule);
    std::vector<std::pair<float, u32>> labels;
    for (u32 vertex = 0; vertex < vertices_; ++vertex) {
      labels.clear();
      for (u32 label = 0; const float cost : row(vertex, kSplit)) {
        if (cost < kDear) labels.emplace_back(cost, label);
        ++label;
      }
      std::ranges::sort(labels);
      for (const auto& [cost, label] : labels) {
        for (const u32 rule : rules[label]) cheap_[vertex].emplace_back(cost, rule);
      }
    }
  }

  float unary(u32 rule, u32 start, u32 end) const {
    return at(start, kBegin, rule) + at(end, kEnd, rule);
  }
  float binary(u32 rule, u32 start, u32 split, u32 end) const {
    return unary(rule, start, end) + (bracket(start, split, end) + at(split, kSplit, rule));
  }

  // No binary rule costs less here, unless the result is `limit`. It looks at the few likeliest,
  // and bounds the rest.
  float least_binary(u32 start, u32 split, u32 end, float limit) const {
    constexpr u32 kLikeliest = 8;
    const float shared = bracket(start, split, end);
    float least = std::min(limit, shared + kDear);
    u32 count = 0;
    for (const auto& [cost, rule] : cheap_[split]) {
      if (shared + cost >= least || ++count > kLikeliest) return std::min(least, shared + cost);
      least = std::min(least, shared + cost + unary(rule, start, end));
    }
    return least;
  }

  // Calls `visit(rule, cost)` for the binary rules that cost at most `limit`.
  template <class Visit>
  void each_binary(u32 start, u32 split, u32 end, float limit, Visit visit) const {
    const float shared = bracket(start, split, end);
    const auto offer = [&](u32 rule, float at_split) {
      const float cost = unary(rule, start, end) + (shared + at_split);
      if (cost <= limit) visit(rule, cost);
    };
    for (const auto& [cost, rule] : cheap_[split]) {
      if (shared + cost > limit) return;
      offer(rule, cost);
    }
    for (const u32 rule : shared + kDear > limit ? Span<u32>() : binary_rules_) {
      if (const float cost = at(split, kSplit, rule); cost >= kDear) offer(rule, cost);
    }
  }

  std::vector<float> roots;

 private:
  // Most rules cost this much at any one split, and are seldom looked at.
  static constexpr float kDear = 9.5F;

  float at(u32 vertex, Part part, u32 rule) const {
    return values_[(3 * vertex + part) * count_ + labels_[rule]];
  }
  float bracket(u32 start, u32 split, u32 end) const {
    return reach(split, start) + reach(split, end);
  }

  Span<u32> binary_rules_;
  std::vector<u32> labels_;
  u32 count_, vertices_;
  std::vector<float> values_, reaches_;
  std::vector<std::vector<std::pair<float, u32>>> cheap_;  // The rules at each split, by cost.
};

}  // namespace headway
