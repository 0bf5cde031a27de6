// Guesses a word's lemma from its tag and its ending, for grammars whose generic entries need one.
#pragma once

#include "headway/lexical/repp.h"

namespace headway {

class Lemmas {
 public:
  explicit Lemmas(const stored::Lemmas& given)
      : endings_(given.endings), replacements_(given.replacements) {}

  // The longest listed ending decides. A word with none is its own lemma, capitals and all.
  Text operator()(const Characters& characters, const Word& word) const {
    if (word.tags.empty()) return word.form;
    const Text form = U'^' + characters.lower(word.form);
    Text key = word.tags[0].name + U' ' + form;
    for (std::size_t start = 0; start <= form.size(); ++start) {
      if (start > 0) key.erase(word.tags[0].name.size() + 1, 1);
      const u32 found = endings_.find(key);
      if (found == kNone) continue;
      const Text lemma = (form.substr(0, start) + Text(replacements_[found])).substr(1);
      return lemma.empty() ? word.form : lemma;
    }
    return word.form;
  }

 private:
  IndexedNames endings_;  // Each follows its tag and a space.
  Names replacements_;
};

}  // namespace headway
