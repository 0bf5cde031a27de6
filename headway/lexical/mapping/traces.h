// Remembers what the last rules of a mapping, which each stay within one span, made of a span.
//
// All that those rules learn of the strings there comes from questions: whether a pattern matches
// one, and what a template makes of some. Edges of the same shapes get the same first question, and
// the same answers so far lead to the same next one. So the rules compile, as they run, to a
// decision tree, and most words take a path that another word has made.
#pragma once

#include <variant>

#include "headway/lexical/mapping/cache.h"

namespace headway {

struct Question {
  u32 rule;
  bool is_template;
  u32 number;                  // Of the rule's pattern or template.
  std::vector<Type> subjects;  // The strings that it reads.

  bool operator==(const Question&) const = default;
};

// Questions in the order that they were asked. An answer is a truth value or a string.
using Trace = std::vector<std::pair<Question, u32>>;

// What is left of a span's edges.
struct Remains {
  struct Output {
    ShapeId shape;
    std::vector<Type> strings;
    u32 word;  // Counted from that of the span's first edge.
  };

  std::vector<u8> is_alive;  // For each edge that there was.
  std::vector<Output> outputs;
  u32 made;  // How many edges there were on the way.
};

// A `key` stands for the shapes of the edges, and `met` has their strings. Those that templates
// make are added to it, and all strings are kept as their numbers there.
class Traces {
 public:
  // Returns null if no span has taken this path yet. `answer(question, subjects)` is given the
  // real strings.
  template <class Answer>
  const Remains* follow(u64 key, Numbering& met, Answer answer) {
    while (true) {
      const u32 at = index_.find(key);
      if (at == Memo::kAbsent) return nullptr;
      if (const Remains* remains = std::get_if<Remains>(&steps_[at])) return remains;
      const Question& question = std::get<Question>(steps_[at]);
      subjects_.clear();
      for (const Type subject : question.subjects) subjects_.push_back(met.string(subject));
      key = mix(key, met.number(answer(question, subjects_)));
    }
  }

  void add(u64 key, Numbering met, Trace trace, Remains remains) {
    for (auto& [question, answer] : trace) {
      for (Type& subject : question.subjects) subject = met.number(subject);
      index_.recall(key, [&] { return add_step(std::move(question)); });
      key = mix(key, met.number(answer));
    }
    for (Remains::Output& output : remains.outputs) {
      for (Type& string : output.strings) string = met.number(string);
    }
    index_.insert(key, add_step(std::move(remains)));
  }

  std::size_t bytes() const { return index_.bytes() + kBytesPerStep * steps_.size(); }

 private:
  using Step = std::variant<Question, Remains>;
  static constexpr std::size_t kBytesPerStep = 150;  // About.

  u32 add_step(Step step) {
    steps_.push_back(std::move(step));
    return size32(steps_) - 1;
  }

  Memo index_;  // By the key and the answers so far.
  std::vector<Step> steps_;
  std::vector<Type> subjects_;
};

}  // namespace headway
