// What a mapping finds out about edges without unifying: their types at some paths, and what
// patterns and templates make of their strings. Each result is remembered.
#pragma once

#include "headway/lexical/mapping/mapping.h"

namespace headway {

class Mapping::Tester {
 public:
  Tester(const Mapping& mapping, LexicalSpace& workspace)
      : mapping_(mapping),
        unifier_(workspace.unifier),
        matcher_(workspace.matcher),
        cache_(workspace.mapping_cache),
        verdicts_(cache_.verdicts(&mapping)) {}

  Trace* trace = nullptr;  // If there is one, the questions about strings are added to it.

  // Must be called after new shapes are made.
  void make_room_for_shapes() {
    const std::size_t shapes = cache_.shape_count();
    if (verdicts_.slots.size() == shapes * mapping_.slots_.size()) return;
    verdicts_.types.resize(shapes * mapping_.paths_.size(), Verdicts::kUnread);
    verdicts_.slots.resize(shapes * mapping_.slots_.size());
  }

  // Tests a slot's probes and its patterns. The slot is numbered among those of all the rules.
  bool may_fill(u32 slot, const Shaped& value) {
    const SlotTests& tests = mapping_.slots_[slot];
    const auto passes_probes = [&] {
      return std::ranges::all_of(tests.numbered, [&](const auto& probe) {
        const Type found = type_at(value.shape, probe.first);
        return found == kNone || unifier_.meet(found, probe.second) != kNone;
      });
    };
    if (!remembered(verdicts_.slots[value.shape * mapping_.slots_.size() + slot], passes_probes))
      return false;
    return std::ranges::all_of(tests.patterns, [&](u32 pattern) {
      const Type string = subject(mapping_.rules_[tests.rule].pattern_paths[pattern], value);
      return string != kNone && matches(tests.rule, pattern, string);
    });
  }

  // Notes that a slot's rule does nothing to any structure of this shape.
  void rule_out(u32 slot, ShapeId shape) {
    verdicts_.slots[shape * mapping_.slots_.size() + slot] = Verdicts::kFails;
  }

  // The first slot from `slot` on that a structure may fill, or else `end`.
  u32 next_slot(const Shaped& value, u32 slot, u32 end) {
    const u8* probed = verdicts_.slots.data() + value.shape * mapping_.slots_.size();
    u32 path = kNone, row = kNone;
    for (; slot < end; ++slot) {
      if (probed[slot] == Verdicts::kFails) continue;
      // Most slots in a row start with a pattern for the same string, which is known to fail.
      if (const auto [own, pattern] = mapping_.first_patterns_[slot]; own != kNone && !trace) {
        if (std::exchange(path, own) != own) row = row_of(subject(path, value));
        if (row != kNone && verdicts_.of_strings.patterns[row + pattern] == Verdicts::kFails)
          continue;
      }
      if (may_fill(slot, value)) break;
    }
    return slot;
  }

  // The string that a structure has at one of the mapping's paths, or kNone.
  Type subject(u32 path, const Shaped& value) {
    const Type type = cache_.actual(value, type_at(value.shape, path));
    return unifier_.types.is_string(type) ? type : kNone;
  }

  bool matches(u32 rule, u32 pattern, Type string) {
    const MappingRule& own = mapping_.rules_[rule];
    const auto search = [&] {
      return matcher_.search(own.regexes[pattern], unifier_.name(string));
    };
    const u32 row = row_of(string);
    std::vector<u8>& known = verdicts_.of_strings.patterns;
    const bool found =
        row == kNone ? search() : remembered(known[row + own.first_pattern + pattern], search);
    if (trace && cache_.is_free(string)) note({rule, false, pattern, {string}}, found);
    return found;
  }

  // `subjects` has a string for each of the template's pieces that has a pattern.
  Type filled_in(u32 rule, u32 number, Span<Type> subjects) {
    const MappingRule& own = mapping_.rules_[rule];
    const auto make = [&] {
      return unifier_.string(text_of(own, own.templates[number], subjects));
    };
    u64 key = u64{rule} << 32 | number;
    for (const Type string : subjects) key = mix(key, string);
    const bool is_remembered = std::ranges::all_of(subjects, [&](Type s) { return is_short(s); });
    const Type made = is_remembered ? verdicts_.of_strings.templates.recall(key, make) : make();
    if (trace) note({rule, true, number, {subjects.begin(), subjects.end()}}, made);
    return made;
  }

 private:
  // A longer string is matched each time, so that a limit on the steps never depends on the cache.
  static constexpr std::size_t kLongestRemembered = 24;

  bool is_short(Type string) const { return unifier_.name(string).size() <= kLongestRemembered; }

  template <class Test>
  static bool remembered(u8& verdict, Test test) {
    if (verdict == Verdicts::kUnknown) verdict = test() ? Verdicts::kPasses : Verdicts::kFails;
    return verdict == Verdicts::kPasses;
  }

  Type type_at(ShapeId shape, u32 path) {
    Type& type = verdicts_.types[shape * mapping_.paths_.size() + path];
    if (type == Verdicts::kUnread)
      type = unifier_.types.type_at(cache_.shape(shape), mapping_.paths_[path]);
    return type;
  }

  // Where a string's verdicts start, or kNone if they are not kept.
  u32 row_of(Type string) {
    if (string == kNone) return kNone;
    if (std::exchange(last_string_, string) == string) return last_row_;
    return last_row_ = verdicts_.of_strings.rows.recall(string, [&] {
      if (!is_short(string)) return kNone;
      std::vector<u8>& patterns = verdicts_.of_strings.patterns;
      patterns.resize(patterns.size() + mapping_.pattern_count_);
      return size32(patterns) - mapping_.pattern_count_;
    });
  }

  Text text_of(const MappingRule& rule, const stored::MappingTemplate& form, Span<Type> subjects) {
    const Characters& characters = mapping_.characters_;
    Text text;
    for (auto subject = subjects.begin(); const stored::MappingPiece& piece : form.pieces) {
      text += piece.literal;
      if (piece.pattern == kNone) continue;
      matcher_.search(rule.regexes[piece.pattern], unifier_.name(*subject++));
      for (const char32_t c : matcher_.group(piece.group)) {
        text += piece.casing == stored::Casing::kLower   ? characters.lower(c)
                : piece.casing == stored::Casing::kUpper ? characters.upper(c)
                                                         : c;
      }
    }
    return text;
  }

  void note(Question question, u32 answer) {
    if (std::ranges::find(*trace, question, &Trace::value_type::first) == trace->end())
      trace->emplace_back(std::move(question), answer);
  }

  const Mapping& mapping_;
  Unifier& unifier_;
  Matcher& matcher_;
  MappingCache& cache_;
  Verdicts& verdicts_;
  Type last_string_ = kNone;  // Most patterns in a row read the same string.
  u32 last_row_ = kNone;
};

}  // namespace headway
