// From a lattice of tokens to lexical items: look-up and filtering.
#pragma once

#include "headway/grammar/derivation.h"
#include "headway/lexical/mapping/mapping.h"
#include "headway/lexical/morphology.h"

namespace headway {

// An entry that some tokens may spell. Its sign is not built yet.
struct Stem : Extent {
  EntryId entry;
  Span<TokenId> tokens;
  u32 spelling;  // Which of the last token's spellings the entry has; kNone for any.
};

struct Stems {
  std::vector<Stem> stems;
  std::vector<const Spellings*> spellings;  // Of each token.
};

class Lexicon {
 public:
  Lexicon(const Sections& sections, const Grammar& grammar, const Characters& characters);

  // Of an entry with several words, only the last may be inflected. The stems that end with one
  // token are consecutive, with the generic ones last.
  Stems look_up(LexicalSpace& workspace, const Lattice& lattice) const;
  // The words of an entry, in lower case. A generic entry has none.
  std::vector<Text> spelling(EntryId entry) const;
  bool is_generic(EntryId entry) const { return entry >= entry_words_.size(); }
  u32 max_spelling_rules() const { return morphology_.max_rules(); }

  // Applies the lexical filtering rules to the given items. False if any of them is refused.
  bool admit(LexicalSpace& workspace, Lattice& lattice, Span<ItemId> items) const;
  // Applies those rules and the chart dependencies to every item, and refuses those that fail to
  // build.
  void admit_all(LexicalSpace& workspace, Lattice& lattice) const;

 private:
  using Dependency = stored::ChartDependency;

  const Spellings& spellings(LexicalSpace& workspace, const Token& token) const;
  std::vector<Spelling> analyze(const Token& token) const;
  void involve(LexicalSpace& workspace, Lattice& lattice, ItemId item,
               std::vector<u8>& is_involved) const;
  void filter(LexicalSpace& workspace, Lattice& lattice, Span<ItemId> items) const;
  Shaped shaped_sign(LexicalSpace& workspace, const Lattice& lattice, Item& item) const;
  void build_all(LexicalSpace& workspace, Lattice& lattice) const;
  Span<u32> generic_entries(LexicalSpace& workspace, const Token& token) const;
  void meet_dependency(Unifier& unifier, const Dependency& dependency, Lattice& lattice) const;

  const Grammar& grammar_;
  const Characters& characters_;
  Morphology morphology_;
  Mapping filters_;
  std::vector<Dependency> dependencies_;
  IndexedNames words_;
  Table entries_by_last_word_, entry_words_;
  std::vector<Probes> generics_;       // These entries follow the native ones.
  std::vector<Type> generic_strings_;  // All that they test a token for.
};

}  // namespace headway
