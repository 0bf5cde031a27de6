// The variable property mapping, in the direction from the grammar to the MRS.
#pragma once

#include <bitset>

#include "headway/support/utf8.h"
#include "headway/unification/unifier.h"

namespace headway {

class Vpm {
 public:
  explicit Vpm(stored::Vpm given)
      : sorts_(std::move(given.sorts)), blocks_(std::move(given.blocks)) {
    for (const Block& block : blocks_) {
      for (const Path path : block.paths) {
        depth_ = std::max(depth_, size32(path));
        for (const Feature feature : path) {
          if (feature != kNone) is_read_[feature] = true;
        }
      }
    }
  }

  // A hash of all that the mapping can see of a variable.
  u64 key(const Unifier& unifier, Ref variable, u32 depth = 0) const {
    const Span<Arc> arcs = unifier.arcs(variable);
    u64 hash = mix(unifier.type(variable), arcs.empty());
    for (const Arc arc : depth < depth_ ? arcs : Span<Arc>()) {
      if (is_read_[feature_of(arc)])
        hash = mix(hash + feature_of(arc), key(unifier, target_of(arc), depth + 1));
    }
    return hash;
  }

  // The letter of a variable, such as "e" or "x".
  TextView sort(Unifier& unifier, Ref variable) const {
    const Type type = unifier.type(variable);
    const Line* line = first_match(unifier, sorts_, {&type, 1}, U"");
    if (!line) return U"u";
    return line->outputs[0] == U"*" ? unifier.name(type) : line->outputs[0];
  }

  // Appends its properties, as in " PERS: 3 NUM: sg".
  void add_properties(Unifier& unifier, Ref variable, TextView sort, Utf8& out) const {
    std::vector<Type> values;
    values.reserve(kUsualPaths);
    for (const Block& block : blocks_) {
      values.clear();
      for (const Path path : block.paths) values.push_back(unifier.type_at(variable, path));
      const Line* line = first_match(unifier, block.lines, values, sort);
      for (std::size_t i = 0; line && i < block.names.size(); ++i) {
        TextView value = line->outputs[i];
        if (value == U"*") {
          const Type copied = values[std::min(i, values.size() - 1)];
          value = copied == kNone ? U"!" : unifier.name(copied);
        }
        if (value != U"!") out << ' ' << block.names[i] << ": " << value;
      }
    }
  }

 private:
  static constexpr std::size_t kUsualPaths = 4;
  using Line = stored::VpmLine;
  using Block = stored::VpmBlock;

  // `value` is kNone where the variable lacks the property.
  static bool passes(Unifier& unifier, const stored::VpmTest& test, Type value, TextView sort) {
    using enum stored::VpmTestKind;
    if (test.kind == kSort) return test.sort == sort;
    if (value == kNone) return test.kind == kAbsent;
    return test.kind == kPresent || (test.kind == kEquals && test.type == value) ||
           (test.kind == kSubsumes && unifier.subsumes(test.type, value));
  }

  static const Line* first_match(Unifier& unifier, const std::vector<Line>& lines,
                                 Span<Type> values, TextView sort) {
    for (const Line& line : lines) {
      const auto holds = [&](const stored::VpmTest& test, Type value) {
        return passes(unifier, test, value, sort);
      };
      if (std::ranges::equal(line.tests, values, holds)) return &line;
    }
    return nullptr;
  }

  std::vector<Line> sorts_;
  std::vector<Block> blocks_;
  std::bitset<kMaxFeatures> is_read_;  // By some path.
  u32 depth_ = 0;                      // Of the longest.
};

}  // namespace headway
