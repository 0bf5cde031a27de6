// From a lattice of tokens to lexical items: look-up and filtering.
#pragma once

#include "headway/grammar/derivation.h"
#include "headway/lexical/mapping/mapping.h"
#include "headway/lexical/morphology.h"

namespace headway {

// An entry of several words, with the tokens that spell it.
struct Multiword : Extent {
  Stem stem;
  Span<TokenId> tokens;
};

class Lexicon {
 public:
  Lexicon(const Sections& sections, const Grammar& grammar, const Characters& characters);

  // These two are remembered, and keep their addresses until the workspace forgets them.
  const Spellings& spellings(LexicalSpace& workspace, const Token& token) const;
  const std::vector<EntryId>& generic_entries(LexicalSpace& workspace, const Token& token) const;
  // `spellings` are those of each token. Only the last word of an entry may be inflected.
  std::vector<Multiword> multiwords(LexicalSpace& workspace, const Lattice& lattice,
                                    Span<const Spellings*> spellings) const;
  // The words of an entry, in lower case. A generic entry has none.
  std::vector<Text> spelling(EntryId entry) const;
  bool is_generic(EntryId entry) const { return entry >= entry_words_.size(); }
  u32 max_spelling_rules() const { return morphology_.max_rules(); }

  SlotSet filter_slots(Unifier& unifier, Graph restricted) const {
    return filters_.slots_open_to(unifier, restricted);
  }
  // Applies the lexical filtering rules to the given items. False if any of them is refused.
  bool admit(LexicalSpace& workspace, Lattice& lattice, Span<ItemId> items) const;
  // Applies those rules and the chart dependencies to every item, and refuses those that fail to
  // build.
  void admit_all(LexicalSpace& workspace, Lattice& lattice) const;

 private:
  using Dependency = stored::ChartDependency;

  std::vector<Spelling> analyze(const Token& token) const;
  void involve(LexicalSpace& workspace, Lattice& lattice, ItemId item,
               std::vector<u8>& is_involved) const;
  void filter(LexicalSpace& workspace, Lattice& lattice, Span<ItemId> items) const;
  Shaped shaped_sign(LexicalSpace& workspace, const Lattice& lattice, Item& item) const;
  void build_all(LexicalSpace& workspace, Lattice& lattice) const;
  void meet_dependency(Unifier& unifier, const Dependency& dependency, Lattice& lattice) const;

  const Grammar& grammar_;
  const Characters& characters_;
  Morphology morphology_;
  Mapping filters_;
  Span<SlotSet> stored_slots_;  // By `Item::symbol`.
  std::vector<Dependency> dependencies_;
  IndexedNames words_;
  Table entries_by_last_word_, entry_words_;
  std::vector<Probes> generics_;       // These entries follow the native ones.
  std::vector<Type> generic_strings_;  // All that they test a token for.
};

}  // namespace headway
