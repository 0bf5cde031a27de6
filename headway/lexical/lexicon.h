// From a lattice of tokens to lexical items: look-up and filtering.
#pragma once

#include "headway/grammar/derivation.h"
#include "headway/lexical/mapping.h"
#include "headway/lexical/morphology.h"

namespace headway {

// An entry that some tokens may spell. Its sign is not built yet.
struct Stem : Extent {
  u32 entry;
  std::vector<u32> tokens;
  u32 spelling;  // Which of the last token's spellings the entry has; kNone for any.
};

struct Stems {
  std::vector<Stem> stems;
  std::vector<std::vector<Spelling>> spellings;  // Of each token.
};

class Lexicon {
 public:
  Lexicon(const Sections& sections, const Grammar& grammar, const Characters& characters);

  // Of an entry with several words, only the last may be inflected.
  Stems look_up(Unifier& unifier, const Lattice& lattice) const;
  u32 max_spelling_rules() const { return morphology_.max_rules(); }

  // Builds the signs of the given items and applies the lexical filtering rules to them. False if
  // any of them is refused.
  bool admit(Workspace& workspace, Matcher& matcher, Lattice& lattice, Span<u32> items) const;
  // The same for every item, and then the chart dependencies.
  void admit_all(Workspace& workspace, Matcher& matcher, Lattice& lattice) const;

 private:
  struct Dependency {
    explicit Dependency(Reader& in) : needs(in.words()), provides(in.words()) {}
    Path needs, provides;
  };

  void meet_dependency(Unifier& unifier, const Dependency& dependency, Lattice& lattice) const;

  const Grammar& grammar_;
  const Characters& characters_;
  Morphology morphology_;
  Mapping filters_;
  std::vector<Dependency> dependencies_;
  Names words_;
  Table entries_by_last_word_, entry_words_;
  std::vector<Probes> generics_;  // These entries follow the native ones.
};

}  // namespace headway
