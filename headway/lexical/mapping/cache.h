// Remembers what chart-mapping rules made of their inputs.
//
// The outcome of a unification depends only on which strings are equal, to each other or to one
// that the grammar's types and rules mention. So a structure is split into its other strings, the
// free ones, and its shape, in which those are numbered in order of appearance. The tokens "cat"
// and "dog" have one shape. A grammar has few shapes, so nearly all of mapping is look-ups by their
// numbers, and no structure is built until it ends.
#pragma once

#include "headway/grammar/lattice.h"
#include "headway/support/memo.h"

namespace headway {

// The results of one set of rules' cheap tests. Each table has rows, filled in as they are needed.
struct Verdicts {
  enum : u8 { kUnknown, kPasses, kFails };
  static constexpr Type kUnread = kNone - 1;

  std::vector<Type> types;  // For each shape, its type at each path that the rules read.
  std::vector<u8> slots;    // For each shape, whether it passes each slot's probes.

  // These last only as long as the types of strings do.
  struct OfStrings {
    std::vector<u8> patterns;  // For each string, whether each regular expression matches it.
    Memo rows;                 // Where a string's row starts.
    Memo templates;            // The string that a template makes of others.
  } of_strings;
};

// Gives a free string its place among those that were met so far, counted from the first free type.
// Any other type stands for itself.
class Numbering {
 public:
  explicit Numbering(Type first_free) : first_free_(first_free) {}

  Type number(Type string) {
    if (string < first_free_) return string;
    u32 at = 0;
    while (at < strings.size() && strings[at] != string) ++at;
    if (at == strings.size()) strings.push_back(string);
    return first_free_ + at;
  }
  Type string(Type number) const {
    return number < first_free_ ? number : strings[number - first_free_];
  }
  void clear() { strings.clear(); }

  std::vector<Type> strings;

 private:
  Type first_free_;
};

class MappingCache {
 public:
  // Strings from `first_free` up are mentioned by no type and no rule.
  explicit MappingCache(Type first_free) : first_free_(first_free), met_(first_free) {}

  bool is_free(Type string) const { return string >= first_free_; }
  Shaped split(Graph graph, Arena& arena) {
    if (!graph) return {};
    Numbering met(first_free_);
    const Graph shape = retyped(graph, words_, [&](Type type) { return met.number(type); });
    const ShapeId id = shape_index_.recall(shape.hash(), [&] {
      shapes_.push_back(keep(arena_, shape));
      return size32(shapes_) - 1;
    });
    return {id, arena.keep(met.strings)};
  }
  // The whole structure, kept in the arena.
  Graph join(const Shaped& value, Arena& arena) const {
    if (!value) return {};
    const Graph shape = shapes_[value.shape];
    const std::span<u32> words = arena.keep(shape.words());
    for (u32 node = 0; node < shape.size(); ++node)
      words[Graph::type_index(node)] = actual(value, words[Graph::type_index(node)]);
    return Graph(words.data());
  }

  Graph shape(ShapeId id) const { return shapes_[id]; }
  u32 shape_count() const { return size32(shapes_); }
  // What a type that was read off a shape stands for.
  Type actual(const Shaped& value, Type type) const {
    return type < first_free_ || type == kNone ? type : value.strings[type - first_free_];
  }
  Verdicts& verdicts(const void* rules) { return verdicts_[rules]; }

  // Fills `outputs` with what the rule that has this key makes of some structures and strings,
  // calling `fire` to do so if that is not known. False if the rule fails.
  template <class Fire>
  bool recall(u64 key, Span<Shaped> inputs, Span<Type> strings, Arena& arena,
              std::vector<Shaped>& outputs, Fire fire) {
    outputs.clear();
    // The strings of one structure are all different, so those of the first need no numbering.
    Span<Type> met = inputs.empty() ? Span<Type>() : inputs[0].strings;
    for (const Shaped& input : inputs) key = mix(key, input.shape);
    if (inputs.size() > 1 || !strings.empty()) {
      met_.strings.assign(met.begin(), met.end());
      for (const Shaped& input : inputs.subspan(!inputs.empty())) {
        for (const Type string : input.strings) key = mix(key, met_.number(string));
      }
      for (const Type string : strings) key = mix(key, met_.number(string));
      met = met_.strings;
    }
    const u32 at = index_.recall(key, [&] { return fire() ? remember(outputs, met) : kNone; });
    if (at == kNone) return false;
    outputs.clear();
    for (const u32* word = &answers_[at]; *word != kEndOfAnswer;) {
      const ShapeId shape = *word++;
      const std::span<Type> own = arena.take(*word++);
      for (Type& string : own) string = met[*word++];
      outputs.push_back({shape, own});
    }
    return true;
  }

  std::size_t bytes() const {
    std::size_t sum = arena_.bytes() + index_.bytes() + 4 * answers_.size();
    for (const auto& [rules, own] : verdicts_)
      sum += 4 * own.types.size() + own.slots.size() + own.of_strings.patterns.size() +
             own.of_strings.rows.bytes() + own.of_strings.templates.bytes();
    return sum;
  }
  void forget() { *this = MappingCache(first_free_); }
  void forget_strings() {
    for (auto& [rules, own] : verdicts_) own.of_strings = {};
  }

 private:
  static constexpr u32 kEndOfAnswer = kNone - 1;

  // Adds to `answers_`, and returns the place.
  u32 remember(Span<Shaped> outputs, Span<Type> met) {
    const u32 at = size32(answers_);
    for (const Shaped& output : outputs) {
      answers_.insert(answers_.end(), {output.shape, size32(output.strings)});
      for (const Type string : output.strings)
        answers_.push_back(static_cast<u32>(std::ranges::find(met, string) - met.begin()));
    }
    answers_.push_back(kEndOfAnswer);
    return at;
  }

  Type first_free_;
  Arena arena_;
  std::vector<Graph> shapes_;
  Memo shape_index_, index_;
  // For each output: its shape, its count of strings, and the place of each among the inputs'.
  std::vector<u32> answers_;
  std::unordered_map<const void*, Verdicts> verdicts_;
  Numbering met_;
  std::vector<u32> words_;
};

}  // namespace headway
