// The averaged perceptron (Collins 2002), trained with early update.
#pragma once

#include "headway/guide/search.h"

namespace headway {

class Perceptron {
 public:
  Perceptron(u32 bits, u32 width)
      : values_((1U << bits) + kRowPadding),
        totals_(values_.size()),
        mask_((1U << bits) - 1),
        width_(width) {}

  // One pass over a sentence, given the branches of its gold tree in order. Counts the updates.
  // After each the search goes on from the gold state, so the rest of the sentence is not lost.
  u32 learn(const Guide& guide, Span<u32> gold) {
    Transitions system(guide);
    const std::unordered_set<u64> no_bans;
    Search beam(system, {values_.data(), mask_, 1}, width_, no_bans);
    std::vector<Move> moves;
    u32 right = 0, updates = 0;
    const auto correct = [&] {
      update(system, beam, right, beam.current.front());
      beam.current = {right};
      ++updates;
    };
    for (const u32 branch : gold) {
      beam.advance();
      const auto kept = std::ranges::find_if(beam.current, [&](u32 state) {
        return beam.states[state].previous == right && beam.states[state].move.branch == branch;
      });
      if (kept != beam.current.end()) {
        right = *kept;
        continue;
      }
      system.moves(beam.states[right].stack, moves);
      right = beam.follow(right, *std::ranges::find(moves, branch, &Move::branch), 0);
      correct();
    }
    while (contains(beam.current, right) && beam.advance()) {
    }
    if (beam.current.front() != right) correct();
    ++time_;
    return updates;
  }

  std::vector<float> averaged() const {
    std::vector<float> result(values_);
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] -= static_cast<float>(totals_[i] / time_);
    return result;
  }

 private:
  using Search = Beam<WeightTable<float>>;

  // Walks back from both states to where they parted. A state's number exceeds its predecessor's.
  void update(const Transitions& system, const Search& beam, u32 right, u32 wrong) {
    while (right != wrong) {
      const float change = right > wrong ? 1 : -1;
      u32& later = right > wrong ? right : wrong;
      const Search::State& state = beam.states[later];
      later = state.previous;
      state_features(system, beam.states[later].stack, of_state_);
      move_features(system, beam.states[later].stack, state.move, of_move_);
      each_weight(system.guide.actions[state.move.branch], of_state_, of_move_,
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
  Features of_state_, of_move_;
};

}  // namespace headway
