// The space that the parsers with no guiding forest search: their moves, scored by a classifier.
#pragma once

#include "headway/guide/classifier_features.h"

namespace headway {

struct Scoring {
  Templates templates = Templates::kNinomiya;
  float scale = 1;           // Of the classifier's scores, beside the costs.
  float margin = kInfinity;  // Moves and states that lie this far below the best are dropped.
};

template <class Table>
class UnguidedSpace {
 public:
  // Once the budget is spent there are no more moves.
  UnguidedSpace(UnguidedTransitions& transitions, const Table& weights, const Scoring& scoring,
                Budget& budget)
      : system(transitions), weights_(weights), scoring_(scoring), budget_(budget) {}

  bool is_final(ElementId stack) const { return system.is_final(stack); }

  void moves(ElementId stack, SearchHints hints, std::vector<Move>& out) {
    // A local classifier's scores are normalized over all legal moves, so it must see them all. For
    // the others, a move whose cost alone puts it out of the beam is not worth scoring.
    const bool is_local = scoring_.templates == Templates::kNinomiya;
    system.propose(stack, is_local ? kInfinity : -hints.floor, out);
    if (!budget_.spend(kMoveWork * out.size())) out.clear();
    std::array<std::optional<float>, kActionKinds> shared;
    for (Move& move : weights_ ? std::span(out) : std::span<Move>()) {
      const ActionKind kind = system.kind(move.action);
      const auto [own, common] = labels(move.action);
      const Features& features = describe(stack, kind);
      if (!shared[kind]) shared[kind] = common ? weights_.score(features, *common) : 0;
      move.score += scoring_.scale * (*shared[kind] + weights_.score(features, own));
    }
    if (is_local) keep_legal(stack, out);
  }

  u32 apply(ElementId stack, ActionId action) {
    budget_.spend(action != kAccept && action & UnguidedTransitions::kForcedFlag ? kRepairWork
                                                                                 : kCheckWork);
    return system.apply(stack, action);
  }

  // Visits the features of a move with each label that they count for.
  template <class Visit>
  void each_weight(ElementId stack, ActionId action, Visit visit) {
    const auto [own, common] = labels(action);
    const Features& features = describe(stack, system.kind(action));
    visit(features, own);
    if (common) visit(features, *common);
  }

  UnguidedTransitions& system;

 private:
  static constexpr u64 kMoveWork = 3, kCheckWork = 30, kRepairWork = 1000;

  // The label of an action, and that which it shares with all of its kind. The SVM has one class
  // for each action, and all shifts are one action to it.
  std::pair<Key, std::optional<Key>> labels(ActionId action) const {
    const ActionKind kind = system.kind(action);
    if (scoring_.templates != Templates::kYtrestol) return {system.label(action), key(kind, 0)};
    return {kind == kShift ? key(kind, 0) : system.label(action), std::nullopt};
  }

  const Features& describe(ElementId stack, ActionKind kind) {
    auto& [described, features] =
        features_[scoring_.templates == Templates::kNinomiya ? kind : kShift];
    if (features.empty() || described != stack)
      classifier_features(scoring_.templates, system, described = stack, kind, features);
    return features;
  }

  // Leaves the log probabilities of the likely legal moves, best first.
  void keep_legal(ElementId stack, std::vector<Move>& moves) {
    std::ranges::stable_sort(moves, std::greater(), &Move::score);
    scores_.clear();
    for (const Move move : moves) {
      if (!scores_.empty() && move.score < scores_[0] - scoring_.margin) break;
      if (apply(stack, move.action) == kNone) continue;
      moves[scores_.size()] = move;
      scores_.push_back(move.score);
    }
    moves.resize(scores_.size());
    normalize(scores_);
    for (std::size_t at = 0; at < moves.size(); ++at) moves[at].score = scores_[at];
  }

  const Table weights_;
  Scoring scoring_;
  Budget& budget_;
  std::array<std::pair<u32, Features>, kActionKinds>
      features_;  // Of the last stack, for each kind.
  std::vector<float> scores_;
};

// One pass of a maximum-entropy classifier over the gold actions of a sentence.
inline void learn_actions(Maxent& model, UnguidedSpace<WeightTable<float>>& space, Span<u32> gold) {
  std::vector<Move> moves;
  ElementId stack = kEmptyStack;
  for (const u32 right : gold) {
    space.moves(stack, {}, moves);
    if (std::ranges::find(moves, right, &Move::action) == moves.end())
      moves.push_back({right, -kInfinity});
    for (const auto [action, score] : moves) {
      const float error = std::exp(score) - (action == right ? 1 : 0);
      space.each_weight(stack, action, [&](const Features& features, Key label) {
        model.update(features, label, error);
      });
    }
    if ((stack = space.apply(stack, right)) == kNone) return;
  }
}

}  // namespace headway
