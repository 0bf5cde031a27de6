// Stretches of a line that the grammar must not take apart, such as URLs (see `text_rules.py`).
//
// The taggers, token mapping and the lexicon all see a stand-in word. Its own text is put back
// before any sign is built, so that is what the MRS and the derivation show.
#pragma once

#include "headway/grammar/lattice.h"
#include "headway/lexical/repp.h"

namespace headway {

struct Verbatim {
  int from, to;
  Text text, stand_in, tag;

  // Makes a word with just this span the stand-in. It may have come from an earlier stage.
  void hide(std::vector<Word>& words) const {
    for (Word& word : words) {
      if (word.from != from || word.to != to) continue;
      word.form = stand_in;
      if (word.tags.empty()) word.tags = {{tag}};
    }
  }

  void reveal(const Characters& characters, std::vector<Word>& words) const {
    for (Word& word : words) {
      if (overlaps(word.from, word.to)) word.form = revealed(characters, word.form);
    }
  }

  void reveal(const Characters& characters, Workspace& workspace, Lattice& lattice) const {
    Unifier& unifier = workspace.unifier;
    for (Token& token : lattice.tokens) {
      if (!overlaps(token.from, token.to)) continue;
      token.form = revealed(characters, token.form);
      if (!token.graph) continue;
      token.value = {};  // It has the stand-in.
      std::vector<u32> words;
      token.graph = keep(workspace.arena, retyped(token.graph, words, [&](Type type) {
                           return unifier.types.is_string(type)
                                      ? unifier.string(revealed(characters, unifier.name(type)))
                                      : type;
                         }));
    }
  }

 private:
  bool overlaps(int start, int end) const { return start < to && from < end; }

  // Token mapping may have changed the stand-in's case, or made it part of a predicate.
  Text revealed(const Characters& characters, TextView given) const {
    const std::size_t at = characters.lower(given).find(characters.lower(stand_in));
    return at == Text::npos ? Text(given) : Text(given).replace(at, stand_in.size(), text);
  }
};

}  // namespace headway
