// A backtracking matcher for the code that `regex.py` writes.
#pragma once

#include <array>

#include "headway/store/sections.h"
#include "headway/support/deadline.h"

namespace headway {

class Characters {
 public:
  explicit Characters(const stored::Characters& given)
      : sets_(given.sets), upper_(given.upper), lower_(given.lower) {}

  class Set {
   public:
    explicit Set(Span<u32> words) : words_(words) {}
    bool has(char32_t c) const {
      if (c < 128) return words_[c / 32] >> (c % 32) & 1;
      const Span<u32> bounds = words_.subspan(4);
      return (std::ranges::upper_bound(bounds, static_cast<u32>(c)) - bounds.begin()) % 2;
    }
    bool has_any(const std::array<u32, 4>& ascii) const {
      return (words_[0] & ascii[0]) | (words_[1] & ascii[1]) | (words_[2] & ascii[2]) |
             (words_[3] & ascii[3]);
    }

   private:
    Span<u32> words_;
  };
  Set set(u32 number) const { return Set(sets_[number]); }

  char32_t lower(char32_t c) const {
    if (c < 128) return c >= U'A' && c <= U'Z' ? c + 32 : c;
    const auto at = std::ranges::lower_bound(upper_, c);
    return at != upper_.end() && *at == c ? lower_[static_cast<std::size_t>(at - upper_.begin())]
                                          : c;
  }
  char32_t upper(char32_t c) const {
    const std::size_t at = lower_.find(c);
    return at == TextView::npos ? c : upper_[at];
  }
  Text lower(TextView text) const {
    Text out(text);
    for (char32_t& c : out) c = lower(c);
    return out;
  }

 private:
  Table sets_;
  TextView upper_, lower_;
};

// Some characters, among which are all those of a text.
struct Alphabet {
  void add(TextView text) {
    for (const char32_t c : text) {
      if (c < 128) {
        ascii[c / 32] |= 1U << (c % 32);
      } else if (others.find(c) == Text::npos) {
        others += c;
      }
    }
  }
  bool meets(Characters::Set set) const {
    return set.has_any(ascii) ||
           std::ranges::any_of(others, [&](char32_t c) { return set.has(c); });
  }

  std::array<u32, 4> ascii{};  // A bit for each.
  Text others;
};

struct Regex : stored::Regex {
  explicit Regex(const stored::Regex& given);

  // The set of an unbounded run that the pattern starts with, or kNone. If there is no match from
  // the start of such a run, there is none from inside it.
  u32 leading_run = kNone;
  std::vector<u32> required;  // Sets that each hold some character of any match.
  // The most characters that a match has before one of the set `needed`, or kNone for any number.
  u32 lead = kNone;
};

class Matcher {
 public:
  explicit Matcher(const Characters& characters) : characters_(characters) {}

  // Finds the leftmost match at or after `from`. Throws LimitError once all the searches since
  // `restart` have taken too many steps, and TimeoutError once its deadline has passed.
  bool search(const Regex& regex, TextView text, u32 from = 0);
  // False if no text with only these characters has a match.
  bool may_match(const Regex& regex, const Alphabet& alphabet) const {
    return std::ranges::all_of(regex.required,
                               [&](u32 set) { return alphabet.meets(characters_.set(set)); });
  }

  void restart(Deadline deadline) {
    steps_ = next_check_ = 0;
    deadline_ = deadline;
  }

  // The bounds of a group of the last match; both kNone if it took no part.
  std::pair<u32, u32> bounds(u32 group) const {
    if (group >= regex_->groups.size()) return {kNone, kNone};
    const u32 slot = regex_->groups[group];
    return {slots_[slot], slots_[slot + 1]};
  }
  TextView group(u32 number) const {
    const auto [start, end] = bounds(number);
    return end == kNone ? TextView() : text_.substr(start, end - start);
  }

 private:
  // An entry of the backtracking stack. Most are alternatives: go on with the instruction `pc`,
  // from each of the positions `at` down to `least`. If `pc` is kNone it undoes a save instead, by
  // putting the position `at` back into the slot numbered `least`.
  struct Choice {
    u32 pc, at, least;
  };

  void check_limits();
  bool run(u32 pc, u32 at);
  bool backtrack(std::size_t floor, u32& pc, u32& at);

  const Characters& characters_;
  const Regex* regex_ = nullptr;
  TextView text_;
  std::vector<u32> slots_;
  std::vector<Choice> choices_;
  u64 steps_ = 0, next_check_ = 0;
  Deadline deadline_;
};

}  // namespace headway
