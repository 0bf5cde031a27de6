// A small network that chooses among some candidates, in a context. Both are sets of features.
//
// Each feature has a vector. The context is the sum of its features' vectors, rectified, and a
// candidate's score is the product of that with the sum of its own. So it learns conjunctions of
// features by itself, and costs no more than a linear model. A feature with no vector is ignored.
#pragma once

#include <random>

#include "headway/learning/weights.h"
#include "headway/support/memo.h"

namespace headway {

struct Choice {
  // Starts afresh. Just one candidate is right if it is exclusive, and otherwise any number.
  void reset(bool exclusive) {
    is_exclusive = exclusive;
    context.clear(), features.clear(), ends.clear();
  }
  // Makes a candidate of the `features` that were added since the last.
  void end_candidate() { ends.push_back(size32(features)); }
  // Appends it to an example for training, with the numbers of the right candidates.
  void write(Span<u32> right, std::vector<u32>& out) const;

  bool is_exclusive = true;
  Features context, features;
  std::vector<u32> ends;
};

class Chooser {
 public:
  static constexpr u32 kWidth = 64;

  explicit Chooser(const stored::Chooser& given);

  explicit operator bool() const { return !vectors_.empty(); }
  // Gives the negative log probability of each candidate. The scores are exact integers.
  void costs(const Choice& choice, std::vector<float>& out) const;

 private:
  void add_up(Span<Key> features, std::span<int, kWidth> sums) const;

  Memo rows_;
  Span<std::int8_t> vectors_;
  float scale_;
};

// Trains by stochastic gradient descent, with one AdaGrad step size for each vector.
class ChooserTraining {
 public:
  // An example is any number of written choices.
  void add(Span<u32> example) { examples_.emplace_back(example.begin(), example.end()); }
  u32 size() const { return size32(examples_); }
  // Gives vectors to the commonest features. Call it once, after all the examples are added.
  void start(u32 most_features, u32 least_count);
  // Learns from some examples by their numbers, and returns their loss.
  double learn(Span<u32> numbers, float rate);

  Features keys;
  std::vector<float> vectors;

 private:
  using Vector = std::array<float, Chooser::kWidth>;

  double learn_choice(const u32*& at, float rate);
  void step(Span<u32> rows, const Vector& gradient, float rate);

  std::vector<std::vector<u32>> examples_;
  std::vector<float> squares_, scores_;
  std::vector<Vector> candidates_;
  std::vector<u32> kept_;
  std::mt19937 random_;
};

}  // namespace headway
