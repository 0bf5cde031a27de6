// Undoes spelling rules. Which of the analyses are words is left to the lexicon and to unification.
#pragma once

#include "headway/store/sections.h"
#include "headway/support/memo.h"

namespace headway {

// A string that a token may be spelled from.
struct Spelling {
  struct Change {
    u32 rule, result;  // The rule turns this spelling into the one numbered `result`.
    bool operator==(const Change&) const = default;
  };

  Text text;
  u32 depth = 0;  // The fewest rules that lead from here to the token.
  std::vector<Change> changes;
};

// An entry that a token may spell, or be the last word of. Its sign is not built yet.
struct Stem {
  u32 entry;
  u32 spelling;             // Which of the token's spellings the entry has; kNone for any.
  u32 word_before = kNone;  // The last but one, if the entry has several words.
};

// All that one form may be spelled from.
struct Spellings {
  // A hash of the changes that lead from one spelling to the form, or with kNone from any. Forms
  // with the same endings share it.
  u64 pattern(u32 spelling) const {
    return spelling == kNone ? patterns.back() : mix(patterns[spelling], spelling);
  }

  std::vector<Spelling> all;
  std::vector<u64> patterns;
  // The lexicon's words that the token is as it stands, and so may be inside a longer entry.
  std::vector<u32> words;
  std::vector<Stem> stems, longer_stems;  // Of one word, and of several.
};

class Morphology {
  struct Sources : stored::SpellingTable {
    explicit Sources(const stored::SpellingTable& given) : SpellingTable(given), index(results) {}

    IndexedNames index;  // Of the results.
  };

 public:
  explicit Morphology(const stored::Morphology& given)
      : words_(given.words),
        suffixes_(given.suffixes),
        prefixes_(given.prefixes),
        irregular_stems_(given.irregular_stems),
        irregular_rules_(given.irregular_rules),
        max_rules_(given.max_rules) {}

  u32 max_rules() const { return max_rules_; }

  // The spellings of a lower-case form, which is itself the first.
  std::vector<Spelling> analyze(const Text& form) const {
    std::vector<Spelling> found{{form, 0, {}}};
    Memo numbers;  // By the hashes of their texts.
    numbers.insert(hash_text(form), 0);
    for (u32 next = 0; next < found.size() && found[next].depth < max_rules_; ++next) {
      const Text text = found[next].text;
      const auto undo = [&](const Sources& sources, std::size_t start, std::size_t length) {
        const u32 row = sources.index.find(TextView(text).substr(start, length));
        if (row == kNone) return;
        const auto listed = Reader(sources.rows[row]).whole<stored::SpellingSources>();
        for (const auto& [rule, before] : listed.sources) {
          Text stem = Text(text).replace(start, length, before);
          if (&sources == &words_ || !is_irregular(stem, rule))
            add(found, numbers, std::move(stem), {rule, next});
        }
      };
      undo(words_, 0, text.size());
      for (std::size_t length = 0; length <= text.size(); ++length) {
        if (length <= suffixes_.longest) undo(suffixes_, text.size() - length, length);
        if (length <= prefixes_.longest) undo(prefixes_, 0, length);
      }
    }
    return found;
  }

 private:
  static constexpr std::size_t kMaxSpellings = 2000;

  // An irregular form takes the place of the regular one.
  bool is_irregular(TextView stem, u32 rule) const {
    const u32 row = irregular_stems_.find(stem);
    return row != kNone && contains(irregular_rules_[row], rule);
  }

  static void add(std::vector<Spelling>& found, Memo& numbers, Text text, Spelling::Change change) {
    const u64 key = hash_text(text);
    if (const u32 known = numbers.find(key); known != Memo::kAbsent) {
      if (!contains(found[known].changes, change)) found[known].changes.push_back(change);
    } else if (!text.empty() && found.size() < kMaxSpellings) {
      numbers.insert(key, size32(found));
      found.push_back({std::move(text), found[change.result].depth + 1, {change}});
    }
  }

  Sources words_, suffixes_, prefixes_;
  IndexedNames irregular_stems_;
  Table irregular_rules_;
  u32 max_rules_;
};

}  // namespace headway
