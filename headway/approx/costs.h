// What it costs to apply a rule at a place in the sentence. A cost is a weighted negative log
// probability, less that of the likeliest choice, so it is never negative.
//
// A step's cost is a sum of parts that each belong to one vertex or one pair of vertices, so it is
// known before the step is tried:
//
//     unary:   span[start][end][rule]
//     binary:  the same + split[split][rule] + reach[split][start] + reach[split][end]
//
// The chart adds what depends on the daughters themselves: the attachment of one head word to the
// other, and the omission of unary rules that were expected over a daughter's span. The maxent
// models, and networks of the first two formats, have neither of those, and their cost for a span
// is begin[start][rule] + end[end][rule].
#pragma once

#include <functional>
#include <memory>

#include "headway/approx/constraints.h"

namespace headway {

class RuleCosts {
 public:
  enum Part : u32 { kSplit, kBegin, kEnd };
  using SpanRows = std::function<void(Vertex start, Vertex end, std::span<float> row)>;

  // `labels` maps each rule to one of `count` labels, and rules with one label share their costs.
  // Without it, all rules share one label. Every cost starts at zero.
  RuleCosts(const Grammar& grammar, u32 vertices, Span<u32> labels = {}, u32 count = 1)
      : RuleCosts(grammar, vertices, labels, count, 0, nullptr) {
    labels_.resize(grammar.rules.size());
    if (labels.empty()) sort();
  }

  // With spans and attachments. The `binary` labels come before the `unary` ones. The row that
  // `spans` fills has the cost of each label, that of omitting each unary one, and the sum of
  // those.
  RuleCosts(const Grammar& grammar, u32 vertices, Span<u32> labels, u32 binary, u32 unary,
            SpanRows spans)
      : roots(grammar.roots.size()),
        binary_rules_(grammar.binary_rules),
        labels_(labels.begin(), labels.end()),
        count_(binary),
        unary_count_(unary),
        vertices_(vertices),
        spans_(std::move(spans)),
        parts_(spans_ ? 1 : 3),
        values_(std::size_t{parts_} * count_ * vertices),
        reaches_(vertices * vertices),
        attachments_(spans_ ? vertices * vertices : 0),
        span_rows_(attachments_.size()) {}

  bool has_attachments() const { return !attachments_.empty(); }

  // The cost, for each label, of a phrase that splits, begins or ends at a vertex.
  std::span<float> row(Vertex vertex, Part part) {
    return {&values_[(parts_ * vertex + part) * count_], count_};
  }
  // The cost of a daughter that reaches from the split of a binary rule to another vertex.
  float& reach(Vertex split, Vertex far_end) { return reaches_[split * vertices_ + far_end]; }
  float reach(Vertex split, Vertex far_end) const { return reaches_[split * vertices_ + far_end]; }
  // The cost of one word's depending on another. Each is named by the vertex where its item starts,
  // and the head of the sentence depends on the last vertex.
  float& attachment(Vertex dependent, Vertex head) {
    return attachments_[dependent * vertices_ + head];
  }
  float attachment(Vertex dependent, Vertex head) const {
    return has_attachments() ? attachments_[dependent * vertices_ + head] : 0;
  }
  // The cost of applying no unary rule over a span, and the part of it that is for one rule.
  float omissions(Vertex start, Vertex end) const {
    return spans_ ? span_row(start, end)[span_row_size() - 1] : 0;
  }
  float omission(RuleId rule, Vertex start, Vertex end) const {
    return spans_ ? span_row(start, end)[labels_[rule] + unary_count_] : 0;
  }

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
    if (spans_) return span_row(start, end)[labels_[rule]];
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
  Constraints constraints;    // No cost can buy what these rule out.
  float supertag_weight = 1;  // What a leaf pays for each unit that its log probability loses.

 private:
  // At any one split most rules cost more than this. They are left out of the sorted lists, and are
  // looked at only under a limit that is higher still.
  static constexpr float kUnlikelyCost = 9.5F;

  float at(Vertex vertex, Part part, RuleId rule) const {
    return values_[(parts_ * vertex + part) * count_ + labels_[rule]];
  }
  u32 span_row_size() const { return count_ + 2 * unary_count_ + 1; }
  // Most spans are never asked for, so a row is made when it first is.
  const float* span_row(Vertex start, Vertex end) const {
    std::unique_ptr<float[]>& row = span_rows_[start * vertices_ + end];
    if (!row) {
      row.reset(new float[span_row_size()]);
      spans_(start, end, {row.get(), span_row_size()});
    }
    return row.get();
  }
  Span<std::pair<float, RuleId>> likely(Vertex split) const {
    return {likely_.data() + likely_ends_[split], likely_.data() + likely_ends_[split + 1]};
  }

  Span<u32> binary_rules_;
  std::vector<u32> labels_;
  u32 count_, unary_count_, vertices_;
  SpanRows spans_;
  u32 parts_;
  std::vector<float> values_, reaches_, attachments_;
  mutable std::vector<std::unique_ptr<float[]>> span_rows_;
  std::vector<std::pair<float, RuleId>> likely_;  // The rules at each split in turn, by cost.
  std::vector<u32> likely_ends_{0};
};

}  // namespace headway
