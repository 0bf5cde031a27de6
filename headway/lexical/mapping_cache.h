// Remembers what chart-mapping rules made of their inputs.
//
// The outcome of a unification depends only on which strings are equal, to each other or to one
// that the grammar's types and rules mention. So the other strings, the free ones, are numbered in
// order of appearance before the inputs are hashed. The tokens "cat" and "dog" then have one key,
// and the stored outputs get their own strings put back.
#pragma once

#include "headway/grammar/grammar.h"
#include "headway/support/memo.h"

namespace headway {

class MappingCache {
 public:
  // Strings from `first_free` up are mentioned by no type and no rule.
  explicit MappingCache(Type first_free) : first_free_(first_free) {}

  // Fills `outputs`, calling `fire` to do so if the answer is not known. False if the rule fails.
  template <class Fire>
  bool recall(const void* rule, Span<Graph> inputs, Span<Type> strings, Arena& arena,
              std::vector<Graph>& outputs, Fire fire) {
    strings_.clear();
    u64 key = reinterpret_cast<std::uintptr_t>(rule);
    for (const Graph input : inputs) key = mix(key, abstract(input).hash());
    for (const Type string : strings) key = mix(key, number(string));

    const u32 known = index_.find(key);
    if (known == Memo::kAbsent) {
      const bool fired = fire();
      index_.insert(key, fired ? size32(answers_) : kNone);
      if (!fired) return false;
      std::vector<Graph>& answer = answers_.emplace_back();
      for (const Graph output : outputs) answer.push_back(keep(arena_, abstract(output)));
      return true;
    }
    if (known == kNone) return false;
    for (const Graph output : answers_[known]) {
      outputs.push_back(
          keep(arena, retype(output, [&](Type type) { return strings_[type - first_free_]; })));
    }
    return true;
  }

  std::size_t bytes() const {
    return arena_.bytes() + index_.words().size_bytes() + 64 * answers_.size();
  }
  void forget() { *this = MappingCache(first_free_); }

 private:
  Type number(Type string) {
    if (string < first_free_) return string;
    const auto at = static_cast<u32>(std::ranges::find(strings_, string) - strings_.begin());
    if (at == strings_.size()) strings_.push_back(string);
    return first_free_ + at;
  }

  // A copy with each free string changed, valid until the next.
  template <class Change>
  Graph retype(Graph graph, Change change) {
    words_.assign(graph.words().begin(), graph.words().end());
    for (u32 node = 0; node < graph.size(); ++node) {
      Type& type = words_[Graph::type_index(node)];
      if (type >= first_free_) type = change(type);
    }
    return Graph(words_.data());
  }
  Graph abstract(Graph graph) {
    return retype(graph, [&](Type type) { return number(type); });
  }

  Type first_free_;
  std::vector<Type> strings_;
  std::vector<u32> words_;
  Memo index_;
  Arena arena_;
  std::vector<std::vector<Graph>> answers_;
};

}  // namespace headway
