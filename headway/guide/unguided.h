// The shift-reduce transition system with no guiding forest. Any rule may be tried on the top of
// the stack, and a check decides whether it applies.
//
// Ytrestøl's ACTIVE, UNIT, PASSIVE and ACCEPT, and Zhang and Clark's SHIFT, UNARY, COMBINE and
// FINISH, are the same four kinds of action.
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
struct Licence {
  Check check = Check::kUnification;
  bool fragments = false;  // It may finish with several trees.
  float step = kInfinity;  // A dearer rule is tried only where nothing else is left.
  float repair = 0;        // For default unification, a root that fails, or one more fragment.
  u32 lookahead = 0;       // It stops once fewer vertices than this lie ahead.
};

class Unguided {
 public:
  // An action is a rule, a rule with kForced, a leaf's number with kShift, or kAccept.
  static constexpr u32 kForced = 1U << 29, kShift = 1U << 30;
  enum Kind : u32 { kShifting, kFinishing, kUnary, kBinary };

  // One element of a stack. The daughters of its step are elements, or for a leaf an item.
  struct Element : Step {
    u32 below = kEmptyStack, depth = 0;
    u32 start = 0, end = 0;
    u32 lexeme = kNone;                                    // Of its head word.
    u32 head_daughter = kEmptyStack, other = kEmptyStack;  // Under a phrase.
    u32 unary_steps = 0;                                   // In a row, ending with this one.
    u32 producer = kNone;
    Symbol symbol = kNone;
    Key label = 0;     // Its rule, or for a word with none its lexical type.
    Key category = 0;  // Only where signs are unified.
  };

  // `productions` has the sorted keys for Check::kTreebank.
  Unguided(Cfg& cfg, const GuideMaker& maker, const Lattice& lattice, const Observation& observed,
           Span<Leaf> leaves, const RuleCosts& costs, const Licence& licence,
           Span<Key> productions = {});

  const Observation& seen;

  const Element& operator[](u32 stack) const { return elements_[stack]; }
  u32 position(u32 stack) const { return elements_[stack].end; }
  bool is_finished(u32 stack) const { return elements_[stack].rule == kAccept; }
  bool is_final(u32 stack) const {
    return is_finished(stack) || position(stack) + licence_.lookahead > lattice_.last_vertex();
  }
  // Finished with one tree, which meets a root condition if that can be told.
  bool is_sentence(u32 stack) const { return is_finished(stack) && !elements_[stack].forced; }

  // The actions that pass the cheap checks and cost at most `limit`. Each scores minus its cost.
  void propose(u32 stack, float limit, std::vector<Move>& out);
  // The new stack, or kNone if the check refuses the action.
  u32 apply(u32 stack, u32 action);

  Kind kind(u32 action) const;
  Key label(u32 action) const;
  // All is zero for kNone.
  const Guide::Lexeme& lexeme(u32 number) const;
  // The likeliest leaf at a vertex, or after the gap there, or else kNone.
  u32 likeliest_leaf(u32 vertex) const;
  const Item& item(u32 leaf) const { return lattice_.items[leaves_[leaf].item]; }
  TextView type_name(u32 leaf) const;
  // The action that shifts an item with this signature, or kNone.
  u32 find_shift(u32 stack, u64 signature) const;

  // The trees on a stack, left to right.
  std::vector<Tree> trees(u32 stack) const;

 private:
  bool unifies() const { return licence_.check >= Check::kUnification; }
  bool may_fill(const Element& daughter, u32 rule, u32 place);
  bool may_apply(u32 rule, u32 start, u32 end) const;
  u32 root(const Element& top);
  void propose_rules(const Element& top, float limit, std::vector<Move>& out);
  Element shifted(u32 stack, u32 leaf);
  Element reduced(u32 stack, u32 rule, bool is_forced) const;
  bool passes_check(Element& made);
  u32 add_steps(u32 element, Tree& tree) const;

  Cfg& cfg_;
  const Grammar& grammar_;
  const GuideMaker& maker_;
  const Lattice& lattice_;
  const RuleCosts& costs_;
  Licence licence_;
  Span<Key> productions_;

  std::vector<Leaf> leaves_;
  std::vector<Guide::Lexeme> lexemes_;    // For each leaf.
  std::vector<std::vector<u32>> queues_;  // The leaves that can be shifted at each vertex.
  std::vector<Element> elements_;
  Memo applied_;
};

}  // namespace headway
