// What a caller knows of a sentence's tree: its brackets, and the rules and entries over its spans.
//
// The chain of a span is its lexical entry or its binary rule, with all the unary rules above that.
// Each edge carries its progress through the constraints on its span. It may be the daughter of a
// larger phrase only once they are all met.
#pragma once

#include <optional>

#include "headway/grammar/lattice.h"

namespace headway {

struct Constraint {
  Vertex start, end;
  // Rules from the top down, and last perhaps a lexical type or an entry. With none, the constraint
  // says only that the span is a constituent.
  std::vector<Text> names;
  bool is_whole_chain;  // Or else the chain has the one name somewhere.
  bool holds;           // Or else the opposite is so.
  // How far a bare bracket may stretch, since a grammar may attach punctuation inside it.
  Vertex outer_start, outer_end;
};

class Constraints {
 public:
  // The length of the chain so far, and a bit for each constraint on the span that it still matches
  // or has met. It is zero over a span with no constraints.
  using Progress = u64;

  Constraints() = default;
  Constraints(const Grammar& grammar, Vertex last_vertex, Span<Constraint> given);

  // False if a node over the span would cross a bracket, or split a word that must be whole.
  bool allows(Vertex start, Vertex end) const {
    return cells_.empty() || !cell(start, end).is_forbidden;
  }
  // Whether every tree has a constituent over the span.
  bool requires_span(Vertex start, Vertex end) const {
    return !cells_.empty() && cell(start, end).is_required;
  }

  // The progress of a leaf, and that of a rule's mother. `below` is the daughter's if the rule is
  // unary, and otherwise zero. They give nothing if the constraints can no longer be met.
  std::optional<Progress> of_leaf(const Item& item) const;
  std::optional<Progress> after(Progress below, RuleId rule, Vertex start, Vertex end) const {
    return cells_.empty() ? 0 : after_rule(below, rule, cell(start, end));
  }
  bool is_met(Progress progress, Vertex start, Vertex end) const {
    return progress == 0 || is_met(progress, cell(start, end));
  }

 private:
  struct Cell {
    std::vector<const Constraint*> constraints;
    bool is_forbidden = false, is_required = false;
    bool is_no_word = false;  // A bracket lies inside it.
  };

  const Cell& cell(Vertex start, Vertex end) const { return cells_[start * vertices_ + end]; }
  void mark_spans_around(const Constraint& bracket);
  bool is_lexical(TextView name) const;
  std::optional<Progress> after_rule(Progress below, RuleId rule, const Cell& cell) const;
  static std::optional<Progress> extended(Progress below, Span<TextView> names, const Cell& cell);
  static bool is_met(Progress progress, const Cell& cell);

  const Grammar* grammar_ = nullptr;
  u32 vertices_ = 0;
  std::vector<Cell> cells_;  // It is empty if there are no constraints.
};

}  // namespace headway
