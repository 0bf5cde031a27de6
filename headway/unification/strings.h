// Gives a type to each string, whether or not the grammar has it.
#pragma once

#include "headway/support/memo.h"
#include "headway/unification/types.h"

namespace headway {

// The grammar's strings follow its types, and all others follow those, in the order that they were
// met. So their numbers depend on what came before: they may only be compared for equality.
class Strings {
 public:
  explicit Strings(const Types& types)
      : types_(types), first_added_(types.size() + types.strings.size()) {}

  Type operator()(TextView text) {
    // Two strings with one hash take consecutive keys.
    for (u64 key = hash_text(text);; ++key) {
      const Type type = index_.recall(key, [&] { return add(text); });
      if ((*this)[type] == text) return type;
    }
  }
  // That of a number's digits.
  Type numeral(int number) {
    if (number < 0 || number >= kNumerals) return (*this)(decimal(number));
    numerals_.resize(kNumerals, kNone);
    Type& known = numerals_[static_cast<std::size_t>(number)];
    return known != kNone ? known : known = (*this)(decimal(number));
  }
  TextView operator[](Type string) const {
    return string < first_added_ ? types_.strings[string - types_.size()]
                                 : added_[string - first_added_];
  }

  std::size_t bytes() const {
    return arena_.bytes() + index_.bytes() + added_.size() * sizeof(TextView);
  }
  // The strings that the grammar lacks lose their types.
  void forget() {
    index_.clear();
    arena_.clear();
    added_.clear();
    numerals_.clear();
  }

 private:
  static constexpr int kNumerals = 1000;  // So many are remembered.

  Type add(TextView text) {
    if (const u32 own = types_.indexed_strings.find(text); own != kNone) return types_.size() + own;
    added_.push_back(
        as_text(arena_.keep({reinterpret_cast<const u32*>(text.data()), text.size()})));
    return first_added_ + size32(added_) - 1;
  }

  const Types& types_;
  Type first_added_;
  Memo index_;
  Arena arena_;
  std::vector<TextView> added_;
  std::vector<Type> numerals_;
};

}  // namespace headway
