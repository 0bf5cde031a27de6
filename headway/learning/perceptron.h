// The weights of an averaged perceptron (Collins 2002) in training.
#pragma once

#include "headway/learning/weights.h"

namespace headway {

class Perceptron {
 public:
  explicit Perceptron(u32 bits)
      : values_((1U << bits) + stored::kRowPadding),
        totals_(values_.size()),
        mask_((1U << bits) - 1) {}

  // The current weights, which are not averaged.
  WeightTable<float> table() const { return {values_.data(), mask_, 1}; }

  void update(Span<Key> features, Key label, float change) {
    for (const Key feature : features) {
      values_[(feature + label) & mask_] += change;
      totals_[(feature + label) & mask_] += change * time_;
    }
  }

  void next_example() { ++time_; }

  // The mean of the weights after each example.
  std::vector<float> averaged() const {
    std::vector<float> result(values_);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] -= static_cast<float>(totals_[i] / time_);
    return result;
  }

 private:
  std::vector<float> values_;
  std::vector<double> totals_;  // The sum of each change times the number of its example.
  u32 mask_;
  double time_ = 1;
};

}  // namespace headway
