// The stages before parsing: from what was given to a scored lattice.
#pragma once

#include "headway/pipeline/outcome.h"
#include "headway/pipeline/worker.h"

namespace headway {

std::vector<ItemRecord> records(const Grammar& grammar, const Lattice& lattice, Span<ItemId> items);

// Takes a caller's scores in place of the supertagger's. Items that it does not list are refused.
std::vector<float> given_scores(const Grammar& grammar, Lattice& lattice, const Observation& seen,
                                const std::vector<ScoredItem>& given);

// The distinct records of some items, in order, with their scores.
std::vector<ScoredItem> scored_records(const Grammar& grammar, const Lattice& lattice,
                                       const Observation& seen, Span<float> scores,
                                       std::vector<ItemId> items);

// Names the first token that no path of these leaves gets past, if there is one.
Text lexical_gap(const Model& model, const Lattice& lattice, Span<Leaf> leaves);

}  // namespace headway
