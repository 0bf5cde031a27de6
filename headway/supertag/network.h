// A bidirectional LSTM over the vertices of a lattice. It scores the supertags, gives the rule
// model its rows, and says for a split at each vertex where the two daughters begin and end.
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
  explicit Network(const stored::Network& given);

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
  // One sentence on its way through a layer. Both have a row for each vertex.
  struct Passage {
    Span<float> inputs;
    std::span<float> states;
  };

  std::vector<float> embed(const Observation& seen) const;
  void add_hints(const Observation& seen, u32 layer, std::span<float> states) const;
  void recur(u32 direction, Span<Passage> sentences) const;
  Scratch outputs(Span<float> states) const;
  std::vector<float> supertags(const Observation& seen, Span<float> rows) const;
  void point(Span<float> rows, u32 side, RuleCosts& costs) const;

  u32 pointer_size_, distances_;
  Vectors inputs_, labels_, entries_;
  std::vector<Direction> directions_;  // Forward and backward, for each layer.
  Dense hidden_, output_;
};

}  // namespace headway
