// Predicts from the words around a vertex which rule joins two daughters there, and which rules
// build a phrase that begins or ends there. The chart takes unlikely steps late, or never.
#pragma once

#include "headway/supertag/supertagger.h"

namespace headway {

// A phrase of a gold tree. `split` is kNone under a unary rule.
struct Phrase {
  Key rule;
  u32 start, split, end;
};

class RuleModel {
 public:
  // `twins` lists pairs of rules. The first of each never costs more than the second.
  RuleModel(const Grammar& grammar, Reader in, Span<u32> twins);

  // Without weights, everything is free.
  RuleCosts costs(const Observation& seen) const;

 private:
  const Grammar& grammar_;
  Names names_;
  std::vector<u32> labels_;  // For each rule of the grammar; kNone if training never met it.
  std::vector<float> root_costs_;
  Span<u32> twins_;
  Weights weights_;
};

// One pass over a sentence. `rules` has the keys of the rules that have labels.
void learn_rules(Maxent& model, const Observation& seen, Span<Phrase> gold, const Features& rules);

}  // namespace headway
