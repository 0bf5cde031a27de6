// Finds the lexical items of a sentence without building their signs.
//
// Lexical rules are applied to restricted signs, as productions of a CFG, so the work is shared by
// all words of one kind. No real item is missed, but a few of those found will fail to build. What
// a token becomes is remembered whole, so a word that comes again costs one look-up.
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
  // Gives an item the restricted sign of its entry and its lexical rules, with no tokens. False if
  // there is none.
  bool restrict(Item& item);
  std::size_t bytes() const {
    return arena_.bytes() + sizeof(Chain) * chains_.size() + sizeof(Reading) * readings_.size() +
           chain_index_.bytes() + reading_index_.bytes() + stems_.bytes() + takes_.bytes();
  }
  // Must go with each `forget` of the CFG.
  void forget();
  // Must go with each `forget_strings` of the workspace.
  void forget_words();

 private:
  struct Change {
    RuleId rule;
    Symbol result;
  };

  // Some lexical rules, innermost first, and the restricted sign that they leave.
  struct Chain {
    Span<RuleId> rules;
    Graph sign;
    Symbol symbol;
  };

  // An item of one token, wherever that stands.
  struct Reading : Chain {
    EntryId entry = kNone;
    bool has_twin = false;  // It is generic, and a native reading has the same type.
  };

  Symbol token_symbol(const Token& token);
  const Reading* readings(const Token& token, const Spellings& spellings);
  Span<Chain> chains(const Stem& stem, Span<Symbol> tokens, const Token& last,
                     const Spellings& spellings);
  bool is_doubled(EntryId generic, Span<Item> others, const Lattice& lattice);
  bool takes_token(const Item& item, const Lattice& lattice);
  Symbol with_tokens(EntryId entry, Span<Symbol> tokens);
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
  Memo takes_;           // See `takes_token`.
  // Lists, each ended by a member with no sign. The indexes give where a list starts.
  Memo chain_index_, reading_index_;
  std::vector<Chain> chains_;
  std::vector<Reading> readings_;
  Arena arena_;
  // The points of the search for one stem's chains that led to none. Many orders of
  // rules reach the same point, so without this the time would be exponential in their number.
  std::unordered_set<u64> dead_ends_;
  std::unordered_map<Symbol, std::vector<Change>> plain_changes_;
  std::vector<u32> chain_;
  u32 steps_ = 0;
};

}  // namespace headway
