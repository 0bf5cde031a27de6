// The one way from a neural scorer into the chart, for the core's network and for one in Python.
//
// A scorer gives raw scores. `heads.py` says what each is trained to mean, and computes the same
// costs from them, so that they can be trained over forests.
#pragma once

#include "headway/approx/costs.h"
#include "headway/supertag/name_keys.h"

namespace headway {

// The weight of each kind of cost. They are learnt over forests.
struct Mixing {
  explicit Mixing(Span<float> given);

  float supertags, splits, boundaries, attachments, brackets, binary_rules, unary_rules, omissions,
      roots;
};

// Says which of a scorer's labels each rule of a grammar has. The binary labels come first.
struct RuleLabels {
  RuleLabels() = default;
  // Each list is sorted. Before it comes one label that all other rules of that arity share.
  RuleLabels(const Grammar& grammar, const NameKeys& keys, Span<Key> binary, Span<Key> unary);

  std::vector<u32> of_rule;
  u32 binary_count = 0, unary_count = 0;
};

struct Scores {
  // Each of these has a row for each vertex.
  Span<float> splits;      // For each binary label, that its daughters meet at the vertex.
  Span<float> boundaries;  // For each vertex, that a phrase which splits here starts or ends there.
  // For each vertex, that the word here depends on the word there. It may be empty.
  Span<float> attachments;
  // Fills the row of a span: the log odds that it is a phrase, a score for each binary label, and
  // the log odds of each unary one. It is called only for the spans that the chart comes to.
  RuleCosts::SpanRows spans;
};

// `roots` has the cost of each root condition, and `twins` is as `RuleModel` takes it.
RuleCosts to_costs(const Grammar& grammar, u32 vertices, Scores scores, const RuleLabels& labels,
                   const Mixing& mixing, Span<float> roots, Span<RuleId> twins);

}  // namespace headway
