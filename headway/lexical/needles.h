// Tells which of some sets of strings have a member in a line. `needles.py` makes the sets.
#pragma once

#include <bitset>

#include "headway/support/base.h"

namespace headway {

class Needles {
 public:
  // The strings, like the lines, are of ASCII.
  explicit Needles(std::vector<std::vector<std::string>> sets) : sets_(std::move(sets)) {}

  std::vector<u32> found_in(std::string_view line) const {
    // Nearly every needle is ruled out by a pair of neighbouring characters that the line lacks.
    std::bitset<128 * 128> pairs;
    for (std::size_t at = 1; at < line.size(); ++at) pairs[pair_at(line, at)] = true;
    const auto is_there = [&](std::string_view needle) {
      for (std::size_t at = 1; at < needle.size(); ++at) {
        if (!pairs[pair_at(needle, at)]) return false;
      }
      return line.find(needle) != std::string_view::npos;
    };
    std::vector<u32> found;
    for (u32 set = 0; set < sets_.size(); ++set) {
      if (std::ranges::any_of(sets_[set], is_there)) found.push_back(set);
    }
    return found;
  }

 private:
  static std::size_t pair_at(std::string_view text, std::size_t second) {
    return (text[second - 1] & 127U) * 128 + (text[second] & 127U);
  }

  std::vector<std::vector<std::string>> sets_;
};

}  // namespace headway
