// Beam search over the transition system. With a width of one it is the paper's greedy parser.
#pragma once

#include <unordered_set>

#include "headway/guide/features.h"

namespace headway {

// Visits the features of a move with each label that they count for.
template <class Visit>
void each_weight(const Guide::Action& action, const Features& of_state, const Features& of_move,
                 Visit visit) {
  visit(of_state, action.label);
  visit(of_state, action.kind);
  visit(of_move, action.kind);
}

template <class Table>
class Beam {
 public:
  struct State {
    u32 stack;
    u32 previous;
    Move move;  // The one that led here.
    float score;
  };

  // Without weights the chart's costs decide. No state builds a subtree whose signature is in
  // `banned`.
  Beam(Transitions& system, const Table& weights, u32 width, const std::unordered_set<u64>& banned)
      : states{{Transitions::kEmptyStack, kNone, {kNone, 0}, 0}},
        current{0},
        system_(system),
        weights_(weights),
        width_(width),
        banned_(banned) {}

  // Takes one more action in every unfinished state. False if there was none.
  bool advance() {
    if (std::ranges::all_of(current, [&](u32 s) { return system_.is_final(states[s].stack); })) {
      return false;
    }
    successors_.clear();
    for (const u32 state : current) expand(state);
    std::ranges::stable_sort(successors_, std::greater(), &State::score);
    successors_.resize(std::min<std::size_t>(successors_.size(), width_));
    current.clear();
    for (const State& successor : successors_) {
      current.push_back(successor.move.branch == kNone
                            ? successor.previous
                            : follow(successor.previous, successor.move, successor.score));
    }
    return true;
  }

  u32 follow(u32 state, const Move& move, float score) {
    states.push_back({system_.apply(states[state].stack, move.branch), state, move, score});
    return size32(states) - 1;
  }

  std::vector<State> states;
  std::vector<u32> current;  // Best first.

 private:
  void expand(u32 number) {
    const State state = states[number];
    if (system_.is_final(state.stack)) {
      return successors_.push_back({kNone, number, {kNone, 0}, state.score});
    }
    system_.moves(state.stack, moves_);
    if (!banned_.empty()) {
      std::erase_if(moves_, [&](const Move& move) {
        return banned_.contains(system_.result(state.stack, move.branch).signature);
      });
    }
    // The score of the only way on changes no ranking.
    const bool is_choice = weights_ && (current.size() > 1 || moves_.size() > 1);
    if (is_choice) state_features(system_, state.stack, of_state_);
    for (const Move& move : moves_) {
      float score = state.score;
      if (is_choice) {
        move_features(system_, state.stack, move, of_move_);
        each_weight(system_.guide.actions[move.branch], of_state_, of_move_,
                    [&](const Features& f, Key label) { score += weights_.score(f, label); });
      } else if (!weights_) {
        score -= system_.guide.forest.branches[move.branch].cost;
      }
      successors_.push_back({kNone, number, move, score});
    }
  }

  Transitions& system_;
  const Table weights_;
  u32 width_;
  const std::unordered_set<u64>& banned_;
  std::vector<State> successors_;
  std::vector<Move> moves_;
  Features of_state_, of_move_;
};

}  // namespace headway
