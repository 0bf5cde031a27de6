// Enumerates maybe-parsable supertag sequences, best first (Matsuzaki et al. 2007, section 3.1).
#pragma once

#include <unordered_set>

#include "headway/approx/chart.h"
#include "headway/approx/kbest.h"

namespace headway {

// The leaves of a CFG tree, and the cost of the best tree that has them.
struct Fringe {
  std::vector<ItemId> items;
  float cost;
};

class Enumerator {
 public:
  // Sequences that cost over `theta` more than the best are never given.
  Enumerator(Chart& chart, float theta, Budget& budget)
      : chart_(chart), theta_(theta), budget_(budget) {}

  std::optional<Fringe> next() {
    // The first sequence usually parses, so the chart is filled further only if it did not.
    if (stage_ < 2) {
      if (!chart_.parse(stage_ == 0 ? -1 : theta_)) return std::nullopt;
      forest_ = chart_.forest(stage_++ == 0 ? 0 : theta_);
      trees_.emplace(forest_, DistinctFringes(), budget_);
    }
    while (const auto tree = trees_->next()) {
      const Fringe found{fringe(tree->first), tree->second};
      if (!first_) return first_ = found;
      if (found.cost > first_->cost + theta_) break;
      if (found.items != first_->items) return found;
    }
    return std::nullopt;
  }

 private:
  // Keeps, at each node, only the best subtree over each sequence of leaves.
  struct DistinctFringes {
    static constexpr u64 kWork = 8;
    // A polynomial hash, which does not depend on how the sequence is bracketed.
    struct Value {
      u64 hash, shift;
    };

    std::optional<Value> admit(NodeId node, const Branch& branch, const Value* left,
                               const Value* right) {
      Value value = left ? *left : Value{mix(1, branch.item) % kPrime, kBase};
      if (right)
        value = {times(value.hash, right->shift) + right->hash, times(value.shift, right->shift)};
      value.hash %= kPrime;
      return seen.insert(mix(value.hash, node)).second ? std::optional(value) : std::nullopt;
    }

    static constexpr u64 kPrime = (u64{1} << 61) - 1, kBase = 0x0F1E2D3C4B5A6979;
    // Multiplies modulo the prime, by halves of 31 bits.
    static u64 times(u64 a, u64 b) {
      constexpr u64 kLow = (u64{1} << 31) - 1;
      const u64 middle = (a & kLow) * (b >> 31) + (a >> 31) * (b & kLow);
      return (2 * (a >> 31) * (b >> 31) + (middle >> 30) + ((middle & kLow >> 1) << 31) +
              (a & kLow) * (b & kLow)) %
             kPrime;
    }

    std::unordered_set<u64> seen;
  };

  Chart& chart_;
  float theta_;
  Budget& budget_;
  u32 stage_ = 0;
  Forest forest_;
  std::optional<KBest<DistinctFringes>> trees_;
  std::optional<Fringe> first_;
};

}  // namespace headway
