// What the two shift-reduce transition systems share: their stacks and their kinds of action.
#pragma once

#include "headway/guide/search.h"
#include "headway/supertag/supertagger.h"

namespace headway {

// Ytrestøl's ACTIVE, ACCEPT, UNIT and PASSIVE, and Zhang and Clark's SHIFT, FINISH, UNARY and
// COMBINE. Weights are addressed by these numbers, so they are part of the model format.
enum ActionKind : u32 { kShift = 0, kFinish = 1, kUnary = 2, kBinary = 3 };
inline constexpr u32 kActionKinds = 4;

// The kind of action that applies a rule, or that finishes.
inline ActionKind kind_of_rule(const Grammar& grammar, RuleId rule) {
  if (rule == kAccept) return kFinish;
  return grammar.rules[rule].arity == 1 ? kUnary : kBinary;
}

// A lexical item, as the parser's features see it.
struct Lexeme {
  Key word = 0, tag = 0, type = 0, supertag = 0, entry = 0;
  u32 position = 0;  // Of its last word.
  u64 signature = 0;
};

using LexemeId = u32;  // Indexes a parser's list of lexemes.

Lexeme lexeme_of(const Lattice& lattice, const Observation& seen, ItemId item);

// For kNone, a lexeme that is all zero.
inline const Lexeme& lexeme_at(Span<Lexeme> lexemes, LexemeId lexeme) {
  static constexpr Lexeme kBlank;
  return lexeme == kNone ? kBlank : lexemes[lexeme];
}

// One subtree on a stack. A stack is known by its top element. Elements are never changed, so the
// stacks of a search share their tails, and the daughters of a phrase are earlier elements.
struct StackElement : LocalTree<ElementId> {
  ElementId below = kEmptyStack;  // The next element down.
  LexemeId head_word = kNone;
};

}  // namespace headway
