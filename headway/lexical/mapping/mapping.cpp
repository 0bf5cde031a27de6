#include "headway/lexical/mapping/mapping.h"

#include "headway/lexical/mapping/application.h"

namespace headway {
namespace {

// Whether all of a rule's inputs and outputs have one span, wherever that is.
bool stays_in_one_span(const MappingRule& rule) {
  if (rule.slots.empty()) return false;
  std::vector<u8> is_tied(rule.slots.size());
  is_tied[0] = true;
  for (std::size_t turn = 0; turn < rule.slots.size(); ++turn) {
    for (const auto& [relation, a, b] : rule.positions) {
      if (relation != stored::MappingRelation::kSameSpan) return false;
      is_tied[a] = is_tied[b] = is_tied[a] || is_tied[b];
    }
  }
  const auto splits = [](const auto& output) { return output.follows != kNone; };
  return !contains(is_tied, false) && std::ranges::none_of(rule.outputs, splits);
}

}  // namespace

Mapping::Mapping(const Types& types, const Characters& characters, const stored::Mapping& given)
    : characters_(characters), rules_(given.rules.begin(), given.rules.end()) {
  Unifier unifier(types);
  const auto number = [&](Path path) {
    const std::vector<Feature> own(path.begin(), path.end());
    if (!contains(paths_, own)) paths_.push_back(own);
    return static_cast<u32>(std::ranges::find(paths_, own) - paths_.begin());
  };
  for (MappingRule& rule : rules_) {
    rule.first_slot = size32(slots_);
    rule.first_pattern = std::exchange(pattern_count_, pattern_count_ + size32(rule.patterns));
    const auto own = static_cast<u32>(&rule - rules_.data());
    const auto ties = std::ranges::count(rule.positions, stored::MappingRelation::kSameSpan,
                                         &stored::MappingPosition::relation);
    is_local_ &= ties + 1 >= std::ssize(rule.slots) && rule.outputs.empty();
    if (!stays_in_one_span(rule) || rule.jump != kNone)
      first_local_ = std::max({first_local_, own + 1, rule.jump == kNone ? 0 : rule.jump});
    unifier.reset();
    const Ref loaded = unifier.load(Graph(rule.graph.data()));
    for (const stored::MappingSlot& slot : rule.slots) {
      if (slot.is_consumed) consuming_ |= only(size32(slots_));
      SlotTests& tests =
          slots_.emplace_back(SlotTests{own, Probes(unifier, unifier.get(loaded, slot.path))});
      for (const auto& [path, type] : tests.probes.tests())
        tests.numbered.emplace_back(number(path), type);
    }
    for (const stored::MappingPattern& pattern : rule.patterns) {
      slots_[rule.first_slot + pattern.slot].patterns.push_back(size32(rule.regexes));
      rule.regexes.emplace_back(pattern.regex);
      rule.pattern_paths.push_back(number(pattern.path));
    }
  }
  for (const SlotTests& slot : slots_) {
    const MappingRule& rule = rules_[slot.rule];
    FirstPattern& first = first_patterns_.emplace_back();
    if (!slot.patterns.empty())
      first = {rule.pattern_paths[slot.patterns[0]], rule.first_pattern + slot.patterns[0]};
  }
}

SlotSet Mapping::slots_open_to(Unifier& unifier, Graph graph) const {
  SlotSet open = 0;
  for (u32 slot = 0; slot < slots_.size(); ++slot) {
    if (slots_[slot].probes.pass(unifier, graph)) open |= only(slot);
  }
  return open;
}

std::vector<u32> Mapping::threats(Span<SlotSet> slots, u32 edge) const {
  std::vector<u32> found;
  for (const MappingRule& rule : rules_) {
    for (u32 own = 0; own < rule.slots.size(); ++own) {
      if (!rule.slots[own].is_consumed || !(slots[edge] & only(rule.first_slot + own))) continue;
      const std::size_t before = found.size();
      for (u32 slot = 0; slot < rule.slots.size(); ++slot) {
        const std::size_t so_far = found.size();
        for (u32 other = 0; other < slots.size(); ++other) {
          if ((other == edge) == (slot == own) && slots[other] & only(rule.first_slot + slot))
            found.push_back(other);
        }
        if (found.size() > so_far) continue;
        found.resize(before);
        break;
      }
    }
  }
  return found;
}

void Mapping::apply(LexicalSpace& workspace, MappingLattice& lattice, u32 max_edges) const {
  Application application(*this, workspace, lattice, max_edges);
  application.map_across_spans();
  application.map_each_span();
}

}  // namespace headway
