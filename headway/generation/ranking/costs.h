// What the steps of the generator's trees cost, for one meaning. A tree costs the sum of these.
#pragma once

#include "headway/generation/task.h"

namespace headway {

class Costs {
 public:
  virtual ~Costs() = default;

  // Sets the cost of a phrase's going into each of the slots that it may fill.
  virtual void price(const Subtree& phrase, std::span<Slot> slots) = 0;
  // What it costs, besides their slots, that two phrases are sisters.
  virtual float of_pair(SeedId rule, const Subtree& left, const Subtree& right, CellId mother) = 0;

  std::vector<float> of_entries;  // By their seeds.
  float entry_share = 1;          // How much of those counts in the order of the search.
};

// For a model that has only counts, as those of format 2 do. With none, everything is free.
class CountCosts final : public Costs {
 public:
  explicit CountCosts(const Task& task) : task_(task), counts_(task.counts) {
    // How common an entry is says little of whether it fits.
    entry_share = 0.6F;
    for (const Seed& seed : task.seeds)
      of_entries.push_back(seed.is_rule ? 0 : counts_.entry_cost(seed.id) + penalty(seed));
  }

  void price(const Subtree& phrase, std::span<Slot> slots) override {
    for (Slot& slot : counts_ ? slots : std::span<Slot>()) {
      if (slot.rule == kAccept) {
        slot.cost = counts_.root_cost(phrase.summary);
        continue;
      }
      const Seed& seed = task_.seeds[slot.rule];
      if (task_.is_lexical(slot.rule)) {
        slot.cost = penalty(seed) + counts_.lexical_rule_cost(seed.id, phrase.summary);
        continue;
      }
      const auto arity = static_cast<float>(task_.grammar.rules[seed.id].arity);
      slot.cost = (penalty(seed) + counts_.rule_cost(seed.id)) / arity +
                  counts_.label_cost(seed.id, slot.place, phrase.summary.label) +
                  counts_.daughter_cost(seed.id, slot.place, phrase.summary);
    }
  }

  float of_pair(SeedId rule, const Subtree& left, const Subtree& right, CellId) override {
    return counts_.pair_cost(task_.seeds[rule].id, left.summary, right.summary);
  }

 private:
  // Counts never see the input, so these stand in for what it would have taught them.
  float penalty(const Seed& seed) const {
    // A generic entry is common, but says nothing of which word it is. A native one pays for that.
    constexpr float kIgnored = 2.5F, kGeneric = 9, kFavoured = -8, kUnaskedConstraint = 5;
    const auto unasked = std::ranges::count(seed.constraints, std::optional<PartId>());
    const float sum = kIgnored * seed.is_ignored + kGeneric * seed.is_generic +
                      kFavoured * seed.is_favoured +
                      kUnaskedConstraint * static_cast<float>(seed.is_rule * unasked);
    return counts_ ? sum : 0;
  }

  const Task& task_;
  const CountModel& counts_;
};

}  // namespace headway
