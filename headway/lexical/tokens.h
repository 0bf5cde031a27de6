// From words to the lattice of tokens that token mapping leaves.
#pragma once

#include "headway/grammar/derivation.h"
#include "headway/lexical/lemmas.h"
#include "headway/lexical/mapping/mapping.h"

namespace headway {

// The vertices of one of some words.
inline std::pair<Vertex, Vertex> vertices_of(Span<Word> words, u32 word) {
  return words[word].vertices.value_or(std::pair(word, word + 1));
}

// The taggers see one word between each vertex and the next. This gives its number: that of the
// first word which starts there, or else of one that spans the place.
std::vector<u32> words_in_a_row(Span<Word> words);

class TokenMapper {
 public:
  TokenMapper(const Sections& sections, const Types& types, const Characters& characters);

  // A lattice with its tokens and vertices, and no items yet. It refers to `words`.
  Lattice map(LexicalSpace& workspace, const std::vector<Word>& words) const;
  // The same with no mapping and no token structures, for when there is no time for those.
  static Lattice plain_lattice(const std::vector<Word>& words);

  // Reads a token's form and offsets off its graph, where it has them.
  void read(const Unifier& unifier, Token& token) const;

 private:
  Shaped make(LexicalSpace& workspace, const Word& word, u32 id) const;
  Ref build(Unifier& unifier, Span<Type> strings) const;

  const Characters& characters_;
  Mapping mapping_;
  Lemmas lemmas_;
  stored::Tokens layout_;  // Its type is kNone if the grammar has no token structures.
};

}  // namespace headway
