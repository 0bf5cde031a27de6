// The offline fixpoint (Matsuzaki et al. 2007, section 2.3), and the rule filter.
#pragma once

#include "headway/approx/cfg.h"

namespace headway {

// For each rule, the daughters of all rules that its restricted mother unifies with, as bits.
std::vector<u32> make_rule_filter(const Grammar& grammar, const Restrictor& restrictor);

class Closure {
 public:
  // Starts from the restricted entries. Lexical rules make further terminals of them.
  Closure(const Grammar& grammar, const Restrictor& restrictor);

  // Works on until `tries` rule applications are tried in all. True once the CFG is closed.
  bool advance(u64 tries);

  u64 tried() const { return tried_; }
  // About how many bytes the CFG so far would take in a model.
  std::size_t stored_bytes();
  u32 terminals() const { return terminals_; }
  u32 rules() const { return rules_; }
  Span<Symbol> entries() const { return entries_; }
  const Cfg& cfg() const { return cfg_; }
  const Memo& productions() const { return productions_; }

 private:
  void apply(RuleId rule, Symbol left, Symbol right);
  void combine_with_earlier(Symbol symbol);

  Workspace workspace_;
  Cfg cfg_;
  Memo productions_;
  std::vector<Symbol> entries_;
  // For each rule and daughter, the symbols so far that pass the quick check.
  std::vector<std::array<std::vector<Symbol>, 2>> fillers_;
  Symbol next_lexical_ = 0, next_phrasal_ = 0;
  u32 terminals_ = 0, rules_ = 0;
  u64 tried_ = 0;
  Symbol measured_ = 0;
  std::size_t symbol_bytes_ = 0;
};

}  // namespace headway
