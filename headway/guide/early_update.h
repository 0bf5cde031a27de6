// Trains a perceptron for beam search, by early update (Zhang and Clark 2011).
#pragma once

#include "headway/guide/search.h"
#include "headway/learning/perceptron.h"

namespace headway {

class EarlyUpdate : public Perceptron {
 public:
  EarlyUpdate(u32 bits, u32 width) : Perceptron(bits), width_(width) {}

  // One pass over a sentence, given its gold actions and a space that scores by `table()`. After
  // each update the search goes on from the gold state, so the rest of the sentence is not lost.
  template <Space S>
  void learn(S& space, Span<ActionId> actions) {
    History history(space);
    Beam beam(history, width_);
    StateId gold = 0;
    const auto correct = [&] {
      prefer(history, gold, beam.current.front());
      beam.current = {gold};
    };
    for (const ActionId action : actions) {
      beam.advance();
      const auto kept = std::ranges::find_if(beam.current, [&](StateId state) {
        return history[state].previous == gold && history[state].action == action;
      });
      const bool is_lost = kept == beam.current.end();
      gold = is_lost ? history.follow(gold, {action, 0}) : *kept;
      if (gold == kNone) return;
      if (is_lost) correct();
    }
    while (contains(beam.current, gold) && beam.advance()) {
    }
    if (beam.current.front() != gold) correct();
    next_example();
  }

 private:
  // Rewards the actions that led to the gold state and penalizes those that led to the wrong one,
  // back to where the two parted.
  template <Space S>
  void prefer(History<S>& history, StateId gold, StateId wrong) {
    while (gold != wrong) {
      const float change = gold > wrong ? 1 : -1;
      StateId& later = gold > wrong ? gold : wrong;
      const State& state = history[later];
      later = state.previous;
      history.space.each_weight(
          history[later].stack, state.action,
          [&](const Features& features, Key label) { update(features, label, change); });
    }
  }

  u32 width_;
};

}  // namespace headway
