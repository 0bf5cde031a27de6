// The space that the guided parser searches: the moves inside a forest, scored by the perceptron.
#pragma once

#include <unordered_set>

#include "headway/guide/features.h"

namespace headway {

template <class Table>
class GuidedSpace {
 public:
  // A move also loses `cost_weight` times the chart's cost for it. No state builds a subtree whose
  // signature is in `banned`.
  GuidedSpace(const Guide& guide, const Table& weights, float cost_weight = 0,
              const std::unordered_set<u64>* banned = nullptr)
      : system(guide), weights_(weights), cost_weight_(cost_weight), banned_(banned) {}

  bool is_final(ElementId stack) const { return system.is_final(stack); }

  void moves(ElementId stack, SearchHints hints, std::vector<Move>& out) {
    system.legal_moves(stack, legal_moves_);
    const bool is_choice = weights_ && (hints.has_rivals || legal_moves_.size() > 1);
    if (is_choice) state_features(system, stack, of_state_);
    // The weights are far apart in memory, so all those of the state are asked for at once.
    for (const LegalMove& legal : is_choice ? Span<LegalMove>(legal_moves_) : Span<LegalMove>()) {
      const Guide::Action& action = system.guide.actions[legal.branch];
      for (const Key label : {action.label, action.kind}) weights_.expect(of_state_, label);
    }
    out.clear();
    for (const LegalMove& legal : legal_moves_) {
      float score = -cost_weight_ * system.guide.forest.branches[legal.branch].cost;
      if (is_choice) {
        each_weight_of(stack, legal, [&](const Features& features, Key label) {
          score += weights_.score(features, label);
        });
      }
      out.push_back({legal.branch, score});
    }
  }

  u32 apply(ElementId stack, BranchId branch) {
    const u32 made = system.apply(stack, branch);
    return banned_ && banned_->contains(system[made].signature) ? kNone : made;
  }

  // Visits the features of a move with each label that they count for.
  template <class Visit>
  void each_weight(ElementId stack, BranchId branch, Visit visit) {
    system.legal_moves(stack, legal_moves_);
    state_features(system, stack, of_state_);
    each_weight_of(stack, *std::ranges::find(legal_moves_, branch, &LegalMove::branch), visit);
  }

  GuidedTransitions system;

 private:
  template <class Visit>
  void each_weight_of(ElementId stack, const LegalMove& legal, Visit visit) {
    const Guide::Action& action = system.guide.actions[legal.branch];
    move_features(system, stack, legal, of_move_);
    visit(of_state_, action.label);
    visit(of_state_, action.kind);
    visit(of_move_, action.kind);
  }

  const Table weights_;
  float cost_weight_;
  const std::unordered_set<u64>* banned_;
  std::vector<LegalMove> legal_moves_;
  Features of_state_, of_move_;
};

}  // namespace headway
