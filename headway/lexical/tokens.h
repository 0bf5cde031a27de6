// From words to the lattice of tokens that token mapping leaves.
#pragma once

#include "headway/grammar/derivation.h"
#include "headway/lexical/lemmas.h"
#include "headway/lexical/mapping.h"

namespace headway {

class TokenMapper {
 public:
  TokenMapper(const Sections& sections, const Types& types, const Characters& characters);

  // A lattice with its tokens and vertices, and no items yet.
  Lattice map(LexicalSpace& workspace, const std::vector<Word>& words) const;
  // Reads a token's form and offsets off its graph, where it has them.
  void read(const Unifier& unifier, Token& token) const;

 private:
  Graph make(Workspace& workspace, const Word& word, u32 id) const;

  const Characters& characters_;
  Mapping mapping_;
  Lemmas lemmas_;
  stored::Tokens layout_;  // Its type is kNone if the grammar has no token structures.
};

}  // namespace headway
