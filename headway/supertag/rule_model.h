// Predicts from the words around a vertex which rule joins two daughters there, and which rules
// build a phrase that begins or ends there. The chart takes unlikely steps late, or never.
#pragma once

#include <functional>

#include "headway/supertag/scores.h"
#include "headway/supertag/supertagger.h"

namespace headway {

// A phrase to learn from. `split` is kNone under a unary rule.
struct Phrase {
  Key rule;
  Vertex start, split, end;
  float share = 1;  // Of the right trees, those that have it.
};

// The weights of a rule's log probabilities, beside those of the supertags. That a phrase begins or
// ends at a vertex is weaker evidence than where it splits.
struct CostWeights {
  float split, edge;
};

class RuleModel {
 public:
  // `twins` lists pairs of rules. The first of each never costs more than the second.
  RuleModel(const Grammar& grammar, const stored::RuleWeights& given, Span<RuleId> twins);

  // Without weights, everything is free.
  RuleCosts costs(const Observation& seen) const;
  // The same from other scores. A vertex's row has three parts: the split, which is one choice
  // among the rules, and then the log odds of each rule's beginning and of its end.
  RuleCosts costs(u32 vertices, CostWeights weights,
                  const std::function<Span<float>(Vertex vertex)>& row_at) const;
  // The same from a scorer that has spans and attachments.
  RuleCosts costs(u32 vertices, Scores scores, const RuleLabels& labels,
                  const Mixing& mixing) const {
    return to_costs(grammar_, vertices, std::move(scores), labels, mixing, root_costs_, twins_);
  }
  Span<float> root_costs() const { return root_costs_; }

 private:
  const Grammar& grammar_;
  Names names_;
  // The label of each rule of the grammar. It is past the names if training never met the rule.
  std::vector<u32> labels_;
  // The rare rules that share the first label divide its probability. This is what that costs each.
  float rarity_;
  std::vector<float> root_costs_;
  Span<u32> twins_;
  Weights weights_;
};

// The label of a rule, given the keys of those that have labels. Rules that are too rare for one of
// their own share that of the empty name, which is the first. Without it they get kNone.
u32 rule_label(const Features& rules, Key rule);

// One pass over a sentence. `rules` has the keys of the rules that have labels.
void learn_rules(Maxent& model, const Observation& seen, Span<Phrase> gold, const Features& rules);

}  // namespace headway
