// The quick check of a sign against every daughter of every rule at once.
#pragma once

#include <ranges>

#include "headway/grammar/grammar.h"
#include "headway/support/memo.h"

namespace headway {

// A set of slots is a run of words, with a bit for each daughter of each rule: that of
// a second daughter is just above that of the first. The slots that a
// type may fill at one path are worked out once, and a sign's are the intersection over its paths.
class SlotCheck {
 public:
  SlotCheck(const Grammar& grammar, Unifier& unifier)
      : unifier_(unifier), words_(size32(grammar.rules) / 16 + 1) {
    const auto has_head = [&](u32 place) {
      return std::views::filter(
          [&, place](RuleId rule) { return grammar.rules[rule].head == place; });
    };
    const auto is_plain = [&](RuleId rule) { return !grammar.rules[rule].changes_spelling; };
    plain_lexical = first_daughters(grammar.lexical_rules | std::views::filter(is_plain));
    unary = first_daughters(grammar.unary_rules);
    left_headed = first_daughters(grammar.binary_rules | has_head(0));
    right_headed = first_daughters(grammar.binary_rules | has_head(1));
    for (RuleId rule = 0; rule < grammar.rules.size(); ++rule) {
      for (u32 daughter = 0; daughter < grammar.rules[rule].arity; ++daughter) {
        for (const u32 demand : grammar.rules[rule].demands[daughter]) {
          demands_.resize(std::max<std::size_t>(demands_.size(), QuickCheck::path_of(demand) + 1));
          demands_[QuickCheck::path_of(demand)].push_back(
              {slot(rule, daughter), QuickCheck::type_of(demand)});
        }
      }
    }
  }

  // The first daughters of the phrase rules of each kind, and of the lexical rules with no affix.
  std::vector<u32> unary, left_headed, right_headed, plain_lexical;

  u32 words() const { return words_; }
  static bool has(const u32* set, RuleId rule, u32 daughter) {
    return set[slot(rule, daughter) / 32] >> (slot(rule, daughter) % 32) & 1;
  }

  // Calls `visit` with the rule of each slot in one word of a set.
  template <class Visit>
  static void each_rule(u32 word, u32 bits, Visit visit) {
    for (; bits != 0; bits &= bits - 1)
      visit((32 * word + static_cast<u32>(std::countr_zero(bits))) / 2);
  }

  // The slots that pass for a sign with these types at the quick check's paths.
  const u32* passed(const Type* offers, Arena& arena) {
    const std::span<u32> set = arena.take(words_);
    std::ranges::fill(set, kNone);
    for (u32 path = 0; path < demands_.size(); ++path) {
      if (offers[path] == kTop || demands_[path].empty()) continue;
      const u32 at =
          index_.recall(u64{path} << 32 | offers[path], [&] { return add(path, offers[path]); });
      for (std::size_t word = 0; word < set.size(); ++word) set[word] &= sets_[at + word];
    }
    return set.data();
  }

 private:
  struct Demand {
    u32 slot;
    Type type;
  };

  static u32 slot(RuleId rule, u32 daughter) { return 2 * rule + daughter; }

  // The set that has the first daughter of each of some rules.
  template <class Rules>
  std::vector<u32> first_daughters(Rules&& rules) const {
    std::vector<u32> set(words_);
    for (const RuleId rule : rules) set[slot(rule, 0) / 32] |= 1U << (slot(rule, 0) % 32);
    return set;
  }

  u32 add(u32 path, Type offer) {
    const u32 at = size32(sets_);
    sets_.resize(at + words_, kNone);
    for (const auto [slot, type] : demands_[path]) {
      if (unifier_.meet(type, offer) == kNone) sets_[at + slot / 32] &= ~(1U << (slot % 32));
    }
    return at;
  }

  Unifier& unifier_;
  u32 words_;
  std::vector<std::vector<Demand>> demands_;  // At each path.
  Memo index_;                                // Into `sets_`, by a path and a type.
  std::vector<u32> sets_;
};

}  // namespace headway
