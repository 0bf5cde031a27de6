// The learner of the taggers and of the local classifiers.
#pragma once

#include "headway/learning/weights.h"

namespace headway {

// Maximum-entropy weights in training, by stochastic gradient descent with AdaGrad steps.
class Maxent {
 public:
  Maxent(u32 bits, float rate)
      : values((1U << bits) + stored::kRowPadding),
        squares_(values.size(), 1),
        mask_((1U << bits) - 1),
        rate_(rate) {}

  WeightTable<float> table() const { return {values.data(), mask_, 1}; }

  // `error` is the label's probability less its target.
  void update(Span<Key> features, Key label, float error) {
    if (std::abs(error) < kNegligible) return;
    for (const Key feature : features) step((feature + label) & mask_, error);
  }
  void update_row(Span<Key> features, Span<float> errors) {
    for (u32 label = 0; label < errors.size(); ++label) {
      if (std::abs(errors[label]) < kNegligible) continue;
      for (const Key feature : features) step((feature & mask_) + label, errors[label]);
    }
  }

  std::vector<float> values;

 private:
  static constexpr float kNegligible = 0.01F;

  void step(u32 at, float error) {
    squares_[at] += error * error;
    values[at] -= rate_ * error / std::sqrt(squares_[at]);
  }

  std::vector<float> squares_;
  u32 mask_;
  float rate_;
};

}  // namespace headway
