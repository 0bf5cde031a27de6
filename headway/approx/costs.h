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
// other, and the omission of unary rules that were expected over a daughter's span. A scorer may
// have neither of those.
#pragma once

#include <functional>
#include <memory>

#include "headway/approx/constraints.h"

namespace headway {

class RuleCosts {
 public:
  using SpanRows = std::function<void(Vertex start, Vertex end, std::span<float> row)>;

  // Everything is free.
  RuleCosts(const Grammar& grammar, u32 vertices)
      : RuleCosts(grammar, vertices, std::vector<u32>(grammar.rules.size()), 1, 0,
                  [](Vertex, Vertex, std::span<float> row) { std::ranges::fill(row, 0.0F); }) {}

  // `labels` maps each rule to a label, and rules with one label share their costs. A split has a
  // cost for each of the first `binary` labels. The next `omitted` ones are of unary rules that
  // cost something to omit. The row that `spans` fills has the cost of each label, that of omitting
  // each of the latter, and the sum of those. Every other cost starts at zero.
  RuleCosts(const Grammar& grammar, u32 vertices, std::vector<u32> labels, u32 binary, u32 omitted,
            SpanRows spans)
      : roots(grammar.roots.size()),
        labels_(std::move(labels)),
        binary_count_(binary),
        omitted_count_(omitted),
        vertices_(vertices),
        spans_(std::move(spans)),
        splits_(std::size_t{binary} * vertices),
        reaches_(vertices * vertices),
        span_rows_(vertices * vertices) {}

  // The cost, for each label, of a phrase that splits at a vertex.
  std::span<float> split_row(Vertex vertex) {
    return {&splits_[vertex * binary_count_], binary_count_};
  }
  // The cost of a daughter that reaches from the split of a binary rule to another vertex.
  float& reach(Vertex split, Vertex far_end) { return reaches_[split * vertices_ + far_end]; }
  float reach(Vertex split, Vertex far_end) const { return reaches_[split * vertices_ + far_end]; }

  // The cost of one word's depending on each other. A word is named by the vertex where its item
  // starts, and the head of the sentence depends on the last vertex.
  std::span<float> attachment_row(Vertex dependent) {
    attachments_.resize(reaches_.size());
    return {&attachments_[dependent * vertices_], vertices_};
  }
  bool has_attachments() const { return !attachments_.empty(); }
  float attachment(Vertex dependent, Vertex head) const {
    return has_attachments() ? attachments_[dependent * vertices_ + head] : 0;
  }

  // The cost of applying no unary rule over a span, and the part of it that is for one rule.
  float omissions(Vertex start, Vertex end) const {
    return omitted_count_ > 0 ? span_row(start, end)[span_row_size() - 1] : 0;
  }
  float omission(RuleId rule, Vertex start, Vertex end) const {
    return omitted_count_ > 0 ? span_row(start, end)[labels_[rule] + omitted_count_] : 0;
  }

  // The part of a binary rule's cost that is the same for all rules.
  float bracket(Vertex start, Vertex split, Vertex end) const {
    return reach(split, start) + reach(split, end);
  }
  // Each of these gives a function from a rule to its cost at one place.
  auto unary_at(Vertex start, Vertex end) const {
    return [row = span_row(start, end), this](RuleId rule) { return row[labels_[rule]]; };
  }
  auto binary_at(Vertex start, Vertex split, Vertex end) const {
    return [span = span_row(start, end), at_split = &splits_[split * binary_count_],
            shared = bracket(start, split, end),
            this](RuleId rule) { return shared + (span[labels_[rule]] + at_split[labels_[rule]]); };
  }
  float unary(RuleId rule, Vertex start, Vertex end) const { return unary_at(start, end)(rule); }
  float binary(RuleId rule, Vertex start, Vertex split, Vertex end) const {
    return binary_at(start, split, end)(rule);
  }
  // No binary rule costs less than this here.
  float least_binary(Vertex start, Vertex split, Vertex end) const {
    const float *span = span_row(start, end), *at_split = &splits_[split * binary_count_];
    // Floats that are not negative are in the same order as their bit patterns, and the compiler
    // can vectorize a minimum of integers.
    int least = std::bit_cast<int>(kInfinity);
    for (std::size_t label = 0; label < binary_count_; ++label)
      least = std::min(least, std::bit_cast<int>(span[label] + at_split[label]));
    return bracket(start, split, end) + std::bit_cast<float>(least);
  }

  std::vector<float> roots;
  Constraints constraints;  // No cost can buy what these rule out.
  // What a leaf, and a reach, pay for each unit that their log probabilities lose.
  float supertag_weight = 1, reach_weight = 1;

 private:
  u32 span_row_size() const { return binary_count_ + 2 * omitted_count_ + 1; }
  // Most spans are never asked for, so a row is made when it first is.
  const float* span_row(Vertex start, Vertex end) const {
    const float* row = span_rows_[start * vertices_ + end].get();
    return row ? row : make_span_row(start, end);
  }
  [[gnu::noinline]] const float* make_span_row(Vertex start, Vertex end) const {
    std::unique_ptr<float[]>& row = span_rows_[start * vertices_ + end];
    row.reset(new float[span_row_size()]);
    spans_(start, end, {row.get(), span_row_size()});
    return row.get();
  }

  std::vector<u32> labels_;
  u32 binary_count_, omitted_count_, vertices_;
  SpanRows spans_;
  std::vector<float> splits_, reaches_, attachments_;
  mutable std::vector<std::unique_ptr<float[]>> span_rows_;
};

}  // namespace headway
