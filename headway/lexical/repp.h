// REPP (Dridan and Oepen 2012): rewrites a line and splits it, keeping track of offsets.
#pragma once

#include <optional>

#include "headway/lexical/regex.h"

namespace headway {

struct Tag {
  Text name;
  float probability = 1;
};

// A token as the preprocessor leaves it, before token mapping.
struct Word {
  Text form;
  int from = -1, to = -1;
  std::vector<Tag> tags;  // Likeliest first.

  // Tokens that are given as a lattice have their vertices, numbered from 0 with none left out.
  // Others are in a row.
  std::optional<std::pair<u32, u32>> vertices = {};
  // If the form is a stem that some other program found, the spelling rules that it takes,
  // innermost first.
  std::optional<std::vector<Text>> rules = {};
};

// The stretch of the line as given that a character stands for.
struct Origin {
  int from, to;
};

class Repp {
 public:
  explicit Repp(const stored::Repp& given);

  std::vector<Word> tokenize(Matcher& matcher, TextView line, Span<Origin> origins = {},
                             Deadline deadline = {}) const;

 private:
  struct Operation : stored::ReppOperation {
    explicit Operation(const stored::ReppOperation& given) : stored::ReppOperation(given) {
      if (kind == stored::ReppKind::kRewrite) regex.emplace(pattern);
    }

    std::optional<Regex> regex;
  };

  struct Line;

  void run(Matcher& matcher, u32 group, Line& line, u32& steps) const;
  static void rewrite(Matcher& matcher, const Operation& rule, Line& line);

  Regex separator_;
  std::vector<std::vector<Operation>> groups_;
};

}  // namespace headway
