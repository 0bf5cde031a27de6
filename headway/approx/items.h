// Finds the lexical items of a sentence without building their signs.
//
// Lexical rules are applied to restricted signs, as productions of a CFG, so the work is shared by
// all words of one kind. No real item is missed, but a few of those found will fail to build.
#pragma once

#include <unordered_set>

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

  // Adds the items to a lattice of tokens, sorted by their start. As in ACE, a generic entry is
  // left out where a native one of the same type takes the token.
  void add_items(Lattice& lattice);
  // The restricted sign of an entry with its lexical rules but no tokens, or null.
  Graph restricted_sign(const Item& item);
  std::size_t bytes() const {
    return arena_.bytes() + sizeof(Chain) * chains_.size() + chain_index_.bytes() + stems_.bytes();
  }
  // Must go with each `forget` of the CFG.
  void forget();

 private:
  struct Change {
    RuleId rule;
    Symbol result;
  };

  // Some lexical rules, innermost first, and the restricted sign that they leave.
  struct Chain {
    Span<RuleId> rules;
    Graph sign;
  };

  Symbol token_symbol(const Token& token);
  Span<Chain> chains(const Stem& stem, Symbol symbol, const Spellings& spellings, bool is_given);
  bool is_doubled(EntryId generic, Span<Item> natives, const Lattice& lattice);
  Symbol with_tokens(const Stem& stem, Span<Symbol> tokens);
  Span<Change> plain_changes(Symbol symbol);
  // Adds the chains that lead from here to the token's form. False if there are none.
  bool add_chains(Symbol symbol, Span<Spelling> spellings, u32 spelling, u32 rules_left);

  const Lexicon& lexicon_;
  const Grammar& grammar_;
  Cfg& cfg_;
  Span<Symbol> entries_;
  LexicalSpace& workspace_;
  Unifier& unifier_;
  Memo tokens_, stems_;  // Their symbols: by a token's shape; and by an entry's and its tokens'.
  // Lists of chains, each ended by one with no sign. The index gives where a list starts.
  Memo chain_index_;
  std::vector<Chain> chains_;
  Arena arena_;
  // The points of the search for one stem's chains that led to none. Many orders of
  // rules reach the same point, so without this the time would be exponential in their number.
  std::unordered_set<u64> dead_ends_;
  std::unordered_map<Symbol, std::vector<Change>> plain_changes_;
  std::vector<u32> chain_;
  u32 steps_ = 0;
};

}  // namespace headway
