// Finds the lexical items of a sentence without building their signs.
//
// Lexical rules are applied to restricted signs, as productions of a CFG, so the work is shared by
// all words of one kind. No real item is missed, but a few of those found will fail to build.
#pragma once

#include "headway/approx/cfg.h"
#include "headway/lexical/lexicon.h"

namespace headway {

class ItemFinder {
 public:
  // `entries` has the symbol in `cfg` of each entry.
  ItemFinder(const Lexicon& lexicon, Cfg& cfg, Span<Symbol> entries, LexicalSpace& workspace)
      : lexicon_(lexicon),
        grammar_(cfg.grammar),
        cfg_(cfg),
        entries_(entries),
        workspace_(workspace),
        unifier_(workspace.unifier) {}

  // Adds the items to a lattice of tokens, sorted by their start.
  void add_items(Lattice& lattice);
  // The restricted sign of an entry with its lexical rules but no tokens, or null.
  Graph restricted_sign(const Item& item);
  // Must go with each `forget` of the CFG.
  void forget();

 private:
  struct Change {
    RuleId rule;
    Symbol result;
  };

  Symbol with_tokens(const Stem& stem, Span<Symbol> tokens);
  Span<Change> plain_changes(Symbol symbol);
  void add_chains(const Stem& stem, Symbol symbol, Span<Spelling> spellings, u32 spelling,
                  u32 spelling_rules, Lattice& lattice);

  const Lexicon& lexicon_;
  const Grammar& grammar_;
  Cfg& cfg_;
  Span<Symbol> entries_;
  LexicalSpace& workspace_;
  Unifier& unifier_;
  Memo stems_;
  std::unordered_map<Symbol, std::vector<Change>> plain_changes_;
  std::vector<u32> chain_;
  u32 steps_ = 0;
};

}  // namespace headway
