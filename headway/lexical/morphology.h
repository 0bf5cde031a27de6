// Undoes spelling rules. Which of the analyses are words is left to the lexicon and to unification.
#pragma once

#include <unordered_map>

#include "headway/store/sections.h"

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

// All that one form may be spelled from.
struct Spellings {
  std::vector<Spelling> all;
  std::vector<u32> words;  // The number of each among the lexicon's words, or kNone.
  u64 pattern = 0;         // A hash of the changes alone, which forms with the same endings share.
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
    std::unordered_map<Text, u32> numbers{{form, 0}};
    for (u32 next = 0; next < found.size() && found[next].depth < max_rules_; ++next) {
      const Text text = found[next].text;
      const auto undo = [&](const Sources& sources, std::size_t start, std::size_t length) {
        const u32 row = sources.index.find(TextView(text).substr(start, length));
        if (row == kNone) return;
        const auto listed = Reader(sources.rows[row]).whole<stored::SpellingSources>();
        for (const auto& [rule, before] : listed.sources) {
          const Text stem = Text(text).replace(start, length, before);
          if (&sources == &words_ || !is_irregular(stem, rule))
            add(found, numbers, stem, {rule, next});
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

  static void add(std::vector<Spelling>& found, std::unordered_map<Text, u32>& numbers,
                  const Text& text, Spelling::Change change) {
    if (const auto known = numbers.find(text); known != numbers.end()) {
      std::vector<Spelling::Change>& changes = found[known->second].changes;
      if (!contains(changes, change)) changes.push_back(change);
    } else if (!text.empty() && found.size() < kMaxSpellings) {
      numbers.emplace(text, size32(found));
      found.push_back({text, found[change.result].depth + 1, {change}});
    }
  }

  Sources words_, suffixes_, prefixes_;
  IndexedNames irregular_stems_;
  Table irregular_rules_;
  u32 max_rules_;
};

}  // namespace headway
