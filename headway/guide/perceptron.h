// The averaged perceptron (Collins 2002), trained with early update.
#pragma once

#include "headway/guide/search.h"
#include "headway/lexical/weights.h"

namespace headway {

class Perceptron {
 public:
  Perceptron(u32 bits, u32 width)
      : values_((1U << bits) + kRowPadding),
        totals_(values_.size()),
        mask_((1U << bits) - 1),
        width_(width) {}

  WeightTable<float> table() const { return {values_.data(), mask_, 1}; }

  // One pass over a sentence, given its gold actions and a space that scores by `table()`. After
  // each update the search goes on from the gold state, so the rest of the sentence is not lost.
  template <Space S>
  void learn(S& space, Span<u32> gold) {
    History history(space);
    Beam beam(history, width_);
    u32 right = 0;
    const auto correct = [&] {
      update(history, right, beam.current.front());
      beam.current = {right};
    };
    for (const u32 action : gold) {
      beam.advance();
      const auto kept = std::ranges::find_if(beam.current, [&](u32 state) {
        return history[state].previous == right && history[state].action == action;
      });
      const bool is_lost = kept == beam.current.end();
      right = is_lost ? history.follow(right, {action, 0}) : *kept;
      if (right == kNone) return;
      if (is_lost) correct();
    }
    while (contains(beam.current, right) && beam.advance()) {
    }
    if (beam.current.front() != right) correct();
    ++time_;
  }

  std::vector<float> averaged() const {
    std::vector<float> result(values_);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] -= static_cast<float>(totals_[i] / time_);
    return result;
  }

 private:
  // Walks back from both states to where they parted.
  template <Space S>
  void update(History<S>& history, u32 right, u32 wrong) {
    while (right != wrong) {
      const float change = right > wrong ? 1 : -1;
      u32& later = right > wrong ? right : wrong;
      const State& state = history[later];
      later = state.previous;
      history.space.each_weight(history[later].stack, state.action,
                                [&](const Features& features, Key label) {
                                  for (const Key feature : features) {
                                    values_[(feature + label) & mask_] += change;
                                    totals_[(feature + label) & mask_] += change * time_;
                                  }
                                });
    }
  }

  std::vector<float> values_;
  std::vector<double> totals_;  // Each change times when it was made.
  u32 mask_, width_;
  double time_ = 1;
};

}  // namespace headway
