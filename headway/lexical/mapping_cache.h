// Remembers what chart-mapping rules made of their inputs.
//
// The outcome of a unification depends only on which strings are equal, to each other or to one
// that the grammar's types and rules mention. So a structure is split into its other strings, the
// free ones, and its shape, in which those are numbered in order of appearance. The tokens "cat"
// and "dog" have one shape. A grammar has few shapes, so nearly all of mapping is look-ups by their
// numbers, and no structure is built until it ends.
#pragma once

#include "headway/grammar/grammar.h"
#include "headway/support/memo.h"

namespace headway {

using ShapeId = u32;

// A feature structure. Its strings are kept in the arena of the sentence.
struct Shaped {
  ShapeId shape = kNone;  // kNone stands for no structure.
  Span<Type> strings;

  explicit operator bool() const { return shape != kNone; }
  bool operator==(const Shaped& other) const {
    return shape == other.shape && std::ranges::equal(strings, other.strings);
  }
};

// The results of one set of rules' cheap tests. Each table has rows, filled in as they are needed.
struct Verdicts {
  enum : u8 { kUnknown, kPasses, kFails };
  static constexpr Type kUnread = kNone - 1;

  std::vector<Type> types;   // For each shape, its type at each path that the rules read.
  std::vector<u8> slots;     // For each shape, whether it passes each slot's probes.
  std::vector<u8> patterns;  // For each string, whether each regular expression matches it.
  Memo rows;                 // Where a string's row starts, by the hash of its text.
};

class MappingCache {
 public:
  // Strings from `first_free` up are mentioned by no type and no rule.
  explicit MappingCache(Type first_free) : first_free_(first_free) {}

  Shaped split(Graph graph, Arena& arena) {
    if (!graph) return {};
    std::vector<Type> strings;
    const Graph shape = retype(graph, [&](Type type) { return number(type, strings); });
    const u64 hash = shape.hash();
    ShapeId id = shape_index_.find(hash);
    if (id == Memo::kAbsent) {
      id = shape_index_.insert(hash, size32(shapes_));
      shapes_.push_back(keep(arena_, shape));
    }
    return {id, arena.keep(strings)};
  }
  // The whole structure, valid until the next call.
  Graph join(const Shaped& value) {
    return value ? retype(shapes_[value.shape], [&](Type type) { return actual(value, type); })
                 : Graph();
  }

  Graph shape(ShapeId id) const { return shapes_[id]; }
  u32 shape_count() const { return size32(shapes_); }
  // What a type that was read off a shape stands for.
  Type actual(const Shaped& value, Type type) const {
    return type < first_free_ || type == kNone ? type : value.strings[type - first_free_];
  }
  Verdicts& verdicts(const void* rules) { return verdicts_[rules]; }

  // Fills `outputs` with what a rule makes of some structures and strings, calling `fire` to do so
  // if that is not known. False if the rule fails.
  template <class Fire>
  bool recall(const void* rule, Span<Shaped> inputs, Span<Type> strings, Arena& arena,
              std::vector<Shaped>& outputs, Fire fire) {
    outputs.clear();
    strings_.clear();
    u64 key = reinterpret_cast<std::uintptr_t>(rule);
    for (const Shaped& input : inputs) {
      key = mix(key, input.shape);
      for (const Type string : input.strings) key = mix(key, number(string, strings_));
    }
    for (const Type string : strings) key = mix(key, number(string, strings_));

    const u32 known = index_.find(key);
    if (known == kNone) return false;
    if (known != Memo::kAbsent) {
      for (const Shaped& output : answers_[known]) {
        const std::span<Type> own = arena.keep(output.strings);
        for (Type& string : own) string = strings_[string - first_free_];
        outputs.push_back({output.shape, own});
      }
      return true;
    }
    const bool fired = fire();
    index_.insert(key, fired ? size32(answers_) : kNone);
    if (!fired) return false;
    for (Shaped& output : answers_.emplace_back(outputs)) {
      const std::span<Type> own = arena_.keep(output.strings);
      for (Type& string : own) string = number(string, strings_);
      output.strings = own;
    }
    return true;
  }

  std::size_t bytes() const {
    std::size_t sum = arena_.bytes() + index_.words().size_bytes() + 64 * answers_.size();
    for (const auto& [rules, own] : verdicts_)
      sum += 4 * own.types.size() + own.slots.size() + own.patterns.size() +
             own.rows.words().size_bytes();
    return sum;
  }
  void forget() { *this = MappingCache(first_free_); }

 private:
  // A free string's number is its place among those that were met so far.
  Type number(Type string, std::vector<Type>& met) const {
    if (string < first_free_) return string;
    const auto at = static_cast<u32>(std::ranges::find(met, string) - met.begin());
    if (at == met.size()) met.push_back(string);
    return first_free_ + at;
  }

  // A copy with each free string changed, valid until the next.
  template <class Change>
  Graph retype(Graph graph, Change change) {
    return retyped(graph, words_,
                   [&](Type type) { return type >= first_free_ ? change(type) : type; });
  }

  Type first_free_;
  Arena arena_;
  std::vector<Graph> shapes_;
  Memo shape_index_, index_;
  std::vector<std::vector<Shaped>> answers_;  // Their strings are numbered as those of the inputs.
  std::unordered_map<const void*, Verdicts> verdicts_;
  std::vector<Type> strings_;
  std::vector<u32> words_;
};

}  // namespace headway
