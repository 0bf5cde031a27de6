// The shift-reduce transition system with no guiding forest. Any rule may be tried on the top of
// the stack, and a check decides whether it applies.
#pragma once

#include "headway/guide/guide.h"
#include "headway/guide/search.h"

namespace headway {

enum class Check {
  kNothing,
  kTreebank,     // The names of the rule and its daughters were seen together in training.
  kUnification,  // Of the signs as the CFG restricts them, so its cache serves here too.
  kDefaultUnification,
};

// A local tree, by the keys of its names. A word's is its last lexical rule, or else its type.
constexpr Key production(Key mother, Key left, Key right = 0) { return key(mother, left, right); }

// What the parser may do, and what that costs besides the rule costs.
struct TransitionOptions {
  Check check = Check::kUnification;
  bool fragments = false;  // It may finish with several trees.
  float step = kInfinity;  // A rule that costs more is tried only where nothing else is left.
  float repair = 0;        // For default unification, a root that fails, or one more fragment.
  u32 lookahead = 0;       // It stops once fewer vertices than this lie ahead.
};

class UnguidedTransitions {
 public:
  // An action is a rule, a rule with kForcedFlag, a leaf's number with kShiftFlag, or kAccept.
  static constexpr u32 kForcedFlag = 1U << 29, kShiftFlag = 1U << 30;

  struct Element : StackElement, Constituent {
    u32 depth = 0;  // Of the stack that it is the top of.
    ElementId head_daughter = kEmptyStack, other = kEmptyStack;  // Under a phrase.
    u32 unary_steps = 0;                                         // In a row, ending with this one.

    Key label = 0;     // Its rule, or for a word with none its lexical type.
    Key category = 0;  // Only where signs are unified.
  };

  // `productions` has the sorted keys for Check::kTreebank.
  UnguidedTransitions(Cfg& cfg, const GuideMaker& maker, const Lattice& lattice,
                      const Observation& observed, Span<Leaf> leaves, const RuleCosts& costs,
                      const TransitionOptions& allowed, Span<Key> productions = {});

  const Observation& seen;

  const Element& operator[](ElementId stack) const { return elements_[stack]; }
  Vertex position(ElementId stack) const { return elements_[stack].end; }
  bool is_finished(ElementId stack) const { return elements_[stack].rule == kAccept; }
  bool is_final(ElementId stack) const {
    return is_finished(stack) || position(stack) + allowed_.lookahead > lattice_.last_vertex();
  }
  // One tree over the whole sentence.
  bool is_whole(ElementId stack) const {
    const Element& top = elements_[stack];
    return top.depth == 1 && top.partial == kNone && proposer_.spans_sentence(top.start, top.end);
  }
  // Finished with one tree, which meets a root condition if that can be told.
  bool is_sentence(ElementId stack) const { return is_finished(stack) && !elements_[stack].forced; }

  // The actions that pass the cheap checks and cost at most `limit`. Each scores minus its cost.
  void propose(ElementId stack, float limit, std::vector<Move>& out);
  // The new stack, or kNone if the check refuses the action.
  ElementId apply(ElementId stack, ActionId action);

  ActionKind kind(ActionId action) const;
  Key label(ActionId action) const;
  // All is zero for kNone.
  const Lexeme& lexeme(LexemeId number) const { return lexeme_at(lexemes_, number); }
  // The likeliest leaf at a vertex, or after the gap there, or else kNone.
  LexemeId likeliest_leaf(Vertex vertex) const;
  const Item& item(LexemeId leaf) const { return lattice_.items[leaves_[leaf].item]; }
  TextView type_name(LexemeId leaf) const;
  // The action that shifts an item with this signature, or kNone.
  ActionId find_shift(ElementId stack, u64 signature) const;

  // The trees on a stack, left to right.
  std::vector<Tree> trees(ElementId stack) const;

 private:
  bool unifies() const { return allowed_.check >= Check::kUnification; }
  RootId root(ElementId stack);
  void propose_rules(ElementId stack, float limit, std::vector<Move>& out);
  Element shifted(ElementId stack, LexemeId leaf);
  Element reduced(ElementId stack, RuleId rule, bool is_forced) const;
  bool passes_check(Element& made);

  Cfg& cfg_;
  const Grammar& grammar_;
  Proposer proposer_;
  const GuideMaker& maker_;
  const Lattice& lattice_;
  const RuleCosts& costs_;
  TransitionOptions allowed_;
  Span<Key> productions_;

  std::vector<Leaf> leaves_;
  std::vector<Lexeme> lexemes_;           // For each leaf.
  std::vector<std::vector<u32>> queues_;  // The leaves that can be shifted at each vertex.
  std::vector<Element> elements_;
  Memo applied_;
};

}  // namespace headway
