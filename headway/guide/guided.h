// The space that the guided parser searches: the moves inside a forest, scored by the perceptron.
#pragma once

#include <unordered_set>

#include "headway/guide/features.h"

namespace headway {

template <class Table>
class Guided {
 public:
  // A move also loses `cost_weight` times the chart's cost for it. No state builds a subtree whose
  // signature is in `banned`.
  Guided(const Guide& guide, const Table& weights, float cost_weight = 0,
         const std::unordered_set<u64>* banned = nullptr)
      : system(guide), weights_(weights), cost_weight_(cost_weight), banned_(banned) {}

  bool is_final(u32 stack) const { return system.is_final(stack); }

  void moves(u32 stack, Rivals rivals, std::vector<Move>& out) {
    system.openings(stack, openings_);
    const bool is_choice = weights_ && (rivals.exist || openings_.size() > 1);
    if (is_choice) state_features(system, stack, of_state_);
    out.clear();
    for (const Opening& opening : openings_) {
      float score = -cost_weight_ * system.guide.forest.branches[opening.branch].cost;
      if (is_choice) {
        each_weight_of(stack, opening, [&](const Features& features, Key label) {
          score += weights_.score(features, label);
        });
      }
      out.push_back({opening.branch, score});
    }
  }

  u32 apply(u32 stack, u32 branch) {
    const u32 made = system.apply(stack, branch);
    return banned_ && banned_->contains(system[made].signature) ? kNone : made;
  }

  // Visits the features of a move with each label that they count for.
  template <class Visit>
  void each_weight(u32 stack, u32 branch, Visit visit) {
    system.openings(stack, openings_);
    state_features(system, stack, of_state_);
    each_weight_of(stack, *std::ranges::find(openings_, branch, &Opening::branch), visit);
  }

  Transitions system;

 private:
  template <class Visit>
  void each_weight_of(u32 stack, const Opening& opening, Visit visit) {
    const Guide::Action& action = system.guide.actions[opening.branch];
    move_features(system, stack, opening, of_move_);
    visit(of_state_, action.label);
    visit(of_state_, action.kind);
    visit(of_move_, action.kind);
  }

  const Table weights_;
  float cost_weight_;
  const std::unordered_set<u64>* banned_;
  std::vector<Opening> openings_;
  Features of_state_, of_move_;
};

}  // namespace headway
