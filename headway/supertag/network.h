// A bidirectional LSTM over the vertices of a lattice. It gives all the scores of `scores.h`.
#pragma once

#include "headway/learning/dense.h"
#include "headway/supertag/rule_model.h"

namespace headway {

// What the taggers think of a sentence.
struct Estimates {
  std::vector<float> supertags;  // The log probability of each candidate.
  RuleCosts costs;
};

class Network {
 public:
  Network(const Grammar& grammar, const NameKeys& keys, const stored::Network& given);

  explicit operator bool() const { return !directions_.empty(); }
  // The last layer's states for each of some sentences. Reading several at once is faster, and
  // gives the same bits.
  std::vector<std::vector<float>> read(Span<const Observation*> sentences) const;
  Estimates operator()(const Observation& seen, Span<float> states, const RuleModel& rules) const;

 private:
  // Vectors by key. The first is for any key that is not listed.
  struct Vectors {
    explicit Vectors(const stored::Embedding& given);

    // The vector of each key, or `otherwise` if it is not listed. Nearly all the time goes on
    // waiting for memory, so they are all asked for at once.
    std::vector<const std::int8_t*> find(Span<Key> keys, const std::int8_t* otherwise) const;
    const std::int8_t* of_any_other() const { return values.data(); }

    Memo rows;
    u32 size;
    float scale;
    Span<std::int8_t> values;
  };
  struct Direction {
    explicit Direction(const stored::LstmDirection& given)
        : input(given.input), memory(given.memory) {}

    Dense input, memory;
  };
  // What the networks of the first two formats lack.
  struct SpanHeads {
    SpanHeads(const Grammar& grammar, const NameKeys& keys, const stored::SpanHeads& given);

    u32 attachment_size;
    Dense span_output;
    Vectors stems;
    RuleLabels labels;
    Mixing mixing;
  };
  // One sentence on its way through a layer. Both have a row for each vertex.
  struct Passage {
    Span<float> inputs;
    std::span<float> states;
  };

  std::vector<float> embed(const Observation& seen) const;
  void recur(u32 direction, Span<Passage> sentences) const;
  Scratch outputs(Span<float> states) const;
  std::vector<float> supertags(const Observation& seen, Span<float> rows) const;
  std::vector<float> boundaries(Span<float> rows) const;
  std::vector<float> attachments(Span<float> rows) const;
  RuleCosts costs(Span<float> rows, const RuleModel& rules) const;
  RuleCosts costs_without_spans(Span<float> rows, const RuleModel& rules) const;
  // Where the parts of a row of outputs begin. The query for supertags is first.
  u32 boundaries_at(u32 side) const {
    return labels_.size + side * (2 * pointer_size_ + distances_);
  }
  u32 attachments_at() const { return boundaries_at(2); }
  u32 spans_at() const {
    const u32 size = heads_->attachment_size;
    return attachments_at() + (size == 0 ? 0 : 2 * (size + distances_));
  }

  u32 pointer_size_, distances_;
  Vectors inputs_, labels_, entries_;
  std::vector<Direction> directions_;  // Forward and backward, for each layer.
  Dense hidden_, output_;
  std::optional<SpanHeads> heads_;
};

}  // namespace headway
