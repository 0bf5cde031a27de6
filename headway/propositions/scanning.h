// Reads back a derivation and an MRS as the core writes them, for `words.py`. In Python, this
// would be nearly half the work of finding a sentence's propositions.
#pragma once

#include <map>

#include "headway/support/base.h"

namespace headway {

// A lexical entry, or a coordination, which heads its conjuncts.
struct ScannedWord {
  u32 index, first, last;    // Among the entries: its own place, and the ends of all that it heads.
  int start = -1, end = -1;  // In characters, if its tokens say.
  TextView form, tag;        // The form is still escaped.
  Text rules;                // Its entry and the unary rules above it, each after a space.
  u32 link = 0;              // How it depends on its head. The first link is for a word with none.
  std::vector<u32> dependents, conjuncts;
  u32 conjunction = kNone;
};

struct ScannedDerivation {
  struct Phrase {
    u32 first, last, head;
  };
  std::vector<ScannedWord> words;  // Entries and coordinations, numbered as they end.
  std::vector<u32> entries;        // In the order of the sentence.
  std::vector<Phrase> phrases;
};

// Turns a derivation into a tree of dependencies.
class DerivationScanner {
 public:
  // For each phrase rule: its head daughter, and the link of the others by its place in `links`.
  using Rules = std::map<Text, std::pair<u32, u32>, std::less<>>;

  DerivationScanner(Rules rules, const std::vector<Text>& links);

  ScannedDerivation scan(TextView udf) const;

 private:
  u32 join(ScannedDerivation& found, TextView rule, std::vector<u32>& daughters) const;
  u32 coordinate(ScannedDerivation& found, std::vector<u32>& daughters) const;

  Rules rules_;
  u32 conjunct_, marker_, apart_;
};

struct ScannedRelation {
  TextView predicate, label, variable, constant;  // The constant is still escaped.
  int start = -1, end = -1;
  bool is_quantifier = false;
  std::vector<std::pair<TextView, TextView>> arguments;  // From ARG1 to ARG4.
};

struct ScannedMrs {
  std::vector<ScannedRelation> relations;
  std::vector<std::pair<TextView, TextView>> properties;  // Of each variable that has any.
  std::vector<std::pair<TextView, TextView>> holes;       // Each with the label that it is qeq to.
};

ScannedMrs scan_mrs(TextView simplemrs);

}  // namespace headway
