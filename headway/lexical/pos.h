// A left-to-right maximum-entropy part-of-speech tagger.
#pragma once

#include "headway/learning/maxent.h"
#include "headway/lexical/word_keys.h"

namespace headway {

inline void pos_features(const Sentence& s, std::ptrdiff_t i, Features& out) {
  out.clear();
  FeatureList add(out);
  add(0U);
  add(s[i].form);
  add(s[i].lower);
  add(s[i].shape, i == 0);
  add(s[i].prefix);
  for (const Key suffix : s[i].suffixes) add(suffix);
  add(s[i].shape, s[i].suffixes[1]);
  add(s[i - 1].tag);
  add(s[i - 2].tag, s[i - 1].tag);
  add(s[i - 1].tag, s[i].form);
  add(s[i - 1].tag, s[i].shape);
  for (const int offset : {-2, -1, 1, 2}) add(s[i + offset].lower);
  add(s[i + 1].shape, s[i].shape);
  add(s[i + 1].suffixes[1]);
  add(s[i + 1].suffixes[2]);
  add(s[i].lower, s[i + 1].lower);
  add(s[i].lower, s[i + 1].suffixes[1]);
}

class PosTagger {
 public:
  explicit PosTagger(const stored::PosWeights& given)
      : tags_(given.tags), weights_(weights_of(given.weights)) {}

  // Tags the words that have no tag yet. Without weights it leaves them as they are.
  void tag(std::vector<Word>& words, Sentence& sentence) const {
    Features features;
    std::vector<float> scores(tags_.size());
    for (std::size_t i = 0; weights_ && i < words.size(); ++i) {
      if (!words[i].tags.empty()) continue;
      pos_features(sentence, static_cast<std::ptrdiff_t>(i), features);
      weights_.score_row(features, scores);
      const TextView best =
          tags_[static_cast<u32>(std::ranges::max_element(scores) - scores.begin())];
      words[i].tags.push_back({Text(best), 1});
      sentence.words[i].set_tag(best);
    }
  }

 private:
  Names tags_;
  Weights weights_;
};

// One pass over a tagged sentence. `tags` has the keys of the tag set.
inline void learn_pos(Maxent& model, const Sentence& sentence, const Features& tags) {
  Features features;
  std::vector<float> errors(tags.size());
  for (std::ptrdiff_t i = 0; i < sentence.size(); ++i) {
    if (!contains(tags, sentence[i].tag)) continue;
    pos_features(sentence, i, features);
    model.table().score_row(features, errors);
    normalize(errors);
    for (std::size_t t = 0; t < tags.size(); ++t) {
      errors[t] = std::exp(errors[t]) - static_cast<float>(tags[t] == sentence[i].tag);
    }
    model.update_row(features, errors);
  }
}

}  // namespace headway
