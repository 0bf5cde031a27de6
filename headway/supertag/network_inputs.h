// What the network sees of a lattice. Training asks for the same keys, so they are defined once.
#pragma once

#include "headway/supertag/supertagger.h"

namespace headway {

// The network reads one vertex at a time: the word after it, and the lexical types that start
// there. The first key is that of the word itself.
inline std::vector<Features> network_inputs(const Observation& seen) {
  std::vector<Features> inputs(seen.places.size());
  Features types;
  std::size_t next = 0;
  for (Vertex vertex = 0; vertex < inputs.size(); ++vertex) {
    const WordKeys& word = seen.sentence[seen.first_word(vertex)];
    const bool ends_inside = vertex + 1 < inputs.size() && seen.places[vertex + 1] % 2;
    inputs[vertex].reserve(32);
    FeatureList add(inputs[vertex]);
    for (const Key cue :
         {word.lower, word.suffixes[1], word.suffixes[2], word.prefix, word.shape, word.tag}) {
      add(cue);
    }
    add(vertex == 0, seen.places[vertex] % 2, ends_inside);
    types.clear();
    for (; next < seen.candidates.size() && seen.candidates[next].start == vertex; ++next) {
      if (!contains(types, seen.candidates[next].type)) types.push_back(seen.candidates[next].type);
    }
    add.each(types);
  }
  return inputs;
}

// A word with no vector of its own is read by its characters: each three in a row, with a mark for
// its start and for its end.
inline void add_characters(const Observation& seen, Vertex vertex, Features& out) {
  constexpr u32 kTemplate = 100;
  constexpr std::size_t kLongest = 24;
  if (vertex >= seen.ends.size()) return;
  TextView word = seen.stretch(vertex).substr(0, kLongest);
  if (word.starts_with(U' ')) word.remove_prefix(1);
  const auto at = [&](std::size_t place) -> char32_t {
    if (place >= word.size()) return U' ';
    return word[place] >= U'A' && word[place] <= U'Z' ? word[place] - U'A' + U'a' : word[place];
  };
  for (std::size_t place = 0; place < word.size(); ++place)
    out.push_back(key(kTemplate, place == 0 ? U' ' : at(place - 1), at(place), at(place + 1)));
}

// A candidate's vector is the sum of those of its labels. The fourth key determines the three
// before it. The networks of the first two formats lack the last.
inline constexpr std::size_t kLabels = 5;
inline std::array<Key, kLabels> network_labels(const Candidate& candidate) {
  const bool is_long = candidate.end - candidate.start > 1;
  return {key(1, candidate.type), key(2, candidate.chain), key(3, is_long),
          key(4, candidate.supertag(), is_long), key(5, candidate.keys.sense)};
}

}  // namespace headway
