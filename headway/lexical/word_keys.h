// What the statistical models see of a word.
#pragma once

#include <array>

#include "headway/learning/weights.h"
#include "headway/lexical/repp.h"

namespace headway {

// The hashes of a word's form, affixes, shape and tag.
struct WordKeys {
  WordKeys() = default;
  WordKeys(const Characters& characters, const Word& word) {
    const Text lowered = characters.lower(word.form);
    form = text_key(word.form);
    lower = text_key(lowered);
    for (std::size_t length = 1; length <= suffixes.size(); ++length) {
      suffixes[length - 1] =
          text_key(TextView(lowered).substr(lowered.size() - std::min(length, lowered.size())));
    }
    prefix = text_key(TextView(lowered).substr(0, 3));
    char32_t previous = 0;
    for (std::size_t i = 0; i < lowered.size(); ++i) {
      const char32_t c = lowered[i];
      const char32_t kind = c != word.form[i]                            ? U'A'
                            : c >= U'0' && c <= U'9'                     ? U'0'
                            : (c >= U'a' && c <= U'z') || is_accented(c) ? U'a'
                                                                         : c;
      if (kind != previous) shape = key(shape, previous = kind);
    }
    is_comma = lowered == U",";
    if (!word.tags.empty()) set_tag(word.tags[0].name);
  }

  void set_tag(TextView name) {
    tag = text_key(name);
    coarse = text_key(name.substr(0, 2));
  }

  Key form = 0, lower = 0, shape = 0, prefix = 0, tag = 0, coarse = 0;
  std::array<Key, 4> suffixes{};
  u32 is_comma = false;

 private:
  static bool is_accented(char32_t c) { return c >= 0xDF && c < 0x2000; }
};

// The words of a sentence, with blanks before and after them.
struct Sentence {
  const WordKeys& operator[](std::ptrdiff_t at) const {
    static constexpr WordKeys kBlank;
    return at >= 0 && at < size() ? words[static_cast<std::size_t>(at)] : kBlank;
  }
  std::ptrdiff_t size() const { return std::ssize(words); }

  // The first four coarse tags met in walking from `at` by `step`, counting a run of equal tags
  // once.
  std::array<Key, 4> coarse_tags(std::ptrdiff_t at, int step) const {
    std::array<Key, 4> found{};
    for (std::size_t count = 0; count < found.size() && at >= 0 && at < size(); at += step) {
      if (count == 0 || (*this)[at].coarse != found[count - 1]) found[count++] = (*this)[at].coarse;
    }
    return found;
  }

  // The different values of one key among up to `count` words, from `at` by `step`.
  struct Bag {
    const Key* begin() const { return keys.data(); }
    const Key* end() const { return keys.data() + size; }

    std::array<Key, 12> keys;
    std::size_t size = 0;
  };
  Bag bag(Key WordKeys::* member, std::ptrdiff_t at, int step, std::size_t count) const {
    Bag found;
    for (count = std::min(count, found.keys.size()); count > 0 && at >= 0 && at < size();
         --count, at += step) {
      if (!contains(found, (*this)[at].*member)) found.keys[found.size++] = (*this)[at].*member;
    }
    return found;
  }

  std::vector<WordKeys> words;
};

}  // namespace headway
