// Lexical repairs. Many sentences fail because a known word lacks the entry that it needs there,
// such as a verb's passive. Its generic entries, which the lexical filters keep from known words,
// may then stand in for its own.
#pragma once

#include "headway/pipeline/parsing.h"

namespace headway {

// Adds the generic items of known words to some leaves, each dearer by `cost` than its word's best.
void offer_substitutes(Parsing& parsing, float cost, std::vector<Leaf>& leaves);

// Gives a substitute its sign. That has the predicate of one of the word's own entries, if any is
// of the same category.
void build_substitute(Parsing& parsing, ItemId item);

}  // namespace headway
