// The keys by which weights know the parts of a grammar.
#pragma once

#include "headway/learning/weights.h"
#include "headway/lexical/lexicon.h"

namespace headway {

// What a lexical entry is, whatever a lexicon happens to call it. An entry that training never saw
// shares some of these with entries that it did see.
struct EntryKeys {
  Key stem;    // Its spelling.
  Key sense;   // Its predicate without the lemma: "v_off" for `_take_v_off_rel`.
  Key lexeme;  // Its type, its stem and its predicate.

  bool operator==(const EntryKeys&) const = default;
};

struct NameKeys {
  // `pred` is the feature whose value is a relation's predicate.
  NameKeys(const Grammar& grammar, const Lexicon& lexicon, Feature pred);

  std::vector<Key> rules, types, entries;  // Of their names.
  std::vector<EntryKeys> lexemes;          // For each entry.
};

}  // namespace headway
