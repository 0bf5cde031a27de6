// The variable property mapping, in the direction from the grammar to the MRS.
#pragma once

#include "headway/grammar/unifier.h"

namespace headway {

class Vpm {
 public:
  explicit Vpm(Reader in) : sorts_(in.list<Line>()), blocks_(in.list<Block>()) {}

  // The letter of a variable, such as "e" or "x".
  TextView sort(Unifier& unifier, Ref variable) const {
    const Type type = unifier.type(variable);
    const Line* line = first_match(unifier, sorts_, {&type, 1}, U"");
    if (!line) return U"u";
    return line->outputs[0] == U"*" ? unifier.name(type) : line->outputs[0];
  }

  // Its properties, as in " PERS: 3 NUM: sg".
  Text properties(Unifier& unifier, Ref variable, TextView sort) const {
    Text out;
    std::vector<Type> values;
    for (const Block& block : blocks_) {
      values.clear();
      for (const Path path : block.paths) {
        const Ref value = unifier.get(variable, path);
        values.push_back(value == kNone ? kNone : unifier.type(value));
      }
      const Line* line = first_match(unifier, block.lines, values, sort);
      for (std::size_t i = 0; line && i < block.names.size(); ++i) {
        TextView value = line->outputs[i];
        if (value == U"*") {
          const Type copied = values[std::min(i, values.size() - 1)];
          value = copied == kNone ? U"!" : unifier.name(copied);
        }
        if (value != U"!") out.append(U" ").append(block.names[i]).append(U": ").append(value);
      }
    }
    return out;
  }

 private:
  static TextView read_text(Reader& in) { return in.text(); }

  struct Test {
    enum Kind : u32 { kSubsumes, kEquals, kPresent, kAbsent, kSort };
    explicit Test(Reader& in) : kind(Kind(in.word())), type(in.word()), sort(in.text()) {}

    bool passes(Unifier& unifier, Type value, TextView variable_sort) const {
      if (kind == kSort) return sort == variable_sort;
      if (value == kNone) return kind == kAbsent;
      return kind == kPresent || (kind == kEquals && type == value) ||
             (kind == kSubsumes && unifier.subsumes(type, value));
    }

    Kind kind;
    Type type;
    TextView sort;
  };
  struct Line {
    explicit Line(Reader& in) : tests(in.list<Test>()), outputs(in.list(read_text)) {}
    std::vector<Test> tests;
    std::vector<TextView> outputs;
  };
  struct Block {
    explicit Block(Reader& in)
        : paths(in.rows()), names(in.list(read_text)), lines(in.list<Line>()) {}
    std::vector<Path> paths;
    std::vector<TextView> names;
    std::vector<Line> lines;
  };

  static const Line* first_match(Unifier& unifier, const std::vector<Line>& lines,
                                 Span<Type> values, TextView sort) {
    for (const Line& line : lines) {
      const auto passes = [&](const Test& test, Type value) {
        return test.passes(unifier, value, sort);
      };
      if (std::ranges::equal(line.tests, values, passes)) return &line;
    }
    return nullptr;
  }

  std::vector<Line> sorts_;
  std::vector<Block> blocks_;
};

}  // namespace headway
