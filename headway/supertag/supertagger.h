// The maximum-entropy supertagger (Matsuzaki et al. 2007, section 2.2).
//
// A supertag is a lexical type with its chain of lexical rules. The probabilities at a vertex are
// normalized over the items that start there, so those of a path through the lattice multiply.
#pragma once

#include "headway/approx/chart.h"
#include "headway/learning/maxent.h"
#include "headway/lexical/word_keys.h"
#include "headway/supertag/name_keys.h"

namespace headway {

// What the supertagger chooses among. Items that differ only in their tokens are one candidate.
// `chain` is the key of its lexical rules, and `form` that of its words.
struct Candidate {
  u16 start, end;
  Key entry, type, chain, form;
  EntryKeys keys;

  Key supertag() const { return key(type, chain); }
  bool operator==(const Candidate&) const = default;
};

// A sentence as the statistical models see it.
struct Observation {
  Observation() = default;
  // Without the `words` themselves it has no text, which only neural scorers read.
  Observation(const Grammar& grammar, const NameKeys& keys, const Lattice& lattice,
              Sentence word_keys, Span<Word> words = {});

  // The words that a span of the lattice begins and ends in.
  std::ptrdiff_t first_word(Vertex start) const { return places[start] / 2; }
  std::ptrdiff_t last_word(Vertex end) const { return (places[end] + 1) / 2 - std::ptrdiff_t{1}; }
  // The end of the run of candidates that start where this one does.
  u32 end_of_vertex(u32 first) const;
  // The text from a vertex to the next, with any space before it.
  TextView stretch(Vertex start) const {
    const u32 first = start == 0 ? 0 : ends[start - 1];
    return TextView(text).substr(first, ends[start] - first);
  }

  Sentence sentence;
  std::vector<u32> places;
  std::vector<Candidate> candidates;  // Sorted by span.
  std::vector<u32> candidate_of;      // For each item.
  Text text;                          // The words, spaced as they were written.
  std::vector<u32> ends;              // Where each vertex after the first lies in the text.

 private:
  void write_text(const Lattice& lattice, Span<Word> words);
};

// Table 1 of the paper. `i` and `j` are the first and last word of the item, `w` is its spelling.
void window_features(FeatureList& add, const Sentence& s, std::ptrdiff_t i, std::ptrdiff_t j,
                     Key w);

// The log probability of each candidate. Without weights they are all zero.
std::vector<float> supertag_scores(const Weights& weights, const Observation& seen);

// The items on a path through the lattice that scores within `beta` of the best path. Each costs
// what it loses, so the best path is free (the paper's second and third modifications).
std::vector<Leaf> likely_leaves(const Lattice& lattice, const Observation& seen, Span<float> scores,
                                float beta);

// One pass over a sentence, given its gold candidates.
void learn_supertags(Maxent& model, const Observation& seen, Span<u32> gold);

}  // namespace headway
