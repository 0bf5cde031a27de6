#include "headway/training/generation.h"

namespace headway {
namespace {

// Of one gold node. A word that is there several times has as many.
constexpr std::size_t kMostInstances = 200;

// A way to build a gold node from seeds.
struct Instance : Subtree {
  LocalTree<u32> step;
};

// Finds which seeds a gold tree stands for. Skolem constants soon rule the wrong ones out.
class SeedAlignment {
 public:
  SeedAlignment(Task& task, const GoldTree& gold) : task_(task) {
    std::vector<std::vector<u32>> built;
    for (const Step& step : gold.tree) {
      if (step.is_leaf()) {
        const Item& item = gold.lattice.items[step.item];
        built.push_back(build(false, item.entry, none_, none_));
        for (const RuleId rule : item.rules) built.back() = build(true, rule, built.back(), none_);
      } else if (contains(task.settings.closing_rules, step.rule)) {
        built.push_back(std::vector(built[step.left]));
      } else if (contains(task.settings.opening_rules, step.rule)) {
        built.push_back(std::vector(built[step.right]));
      } else {
        built.push_back(
            build(true, step.rule, built[step.left], step.is_binary() ? built[step.right] : none_));
      }
    }
    for (const u32 whole : built.back()) {
      Ref loaded = kNone;
      if (task.cells[instances[whole].cell].coverage == task.required &&
          task.root(task.signs[instances[whole].sign].graph, loaded) != kNone) {
        top = whole;
        break;
      }
    }
  }

  std::vector<Instance> instances;
  u32 top = kNone;

 private:
  std::vector<u32> build(bool is_rule, u32 id, const std::vector<u32>& lefts,
                         const std::vector<u32>& rights) {
    std::vector<u32> made;
    for (SeedId seed = 0; seed < task_.seeds.size(); ++seed) {
      if (task_.seeds[seed].is_rule != is_rule || task_.seeds[seed].id != id) continue;
      for (const u32 left : lefts) {
        for (const u32 right : rights) {
          if (made.size() < kMostInstances && add(seed, left, right))
            made.push_back(size32(instances) - 1);
        }
      }
    }
    return made;
  }

  bool add(SeedId seed, u32 left, u32 right) {
    const Instance* first = left == kNone ? nullptr : &instances[left];
    const Instance* second = right == kNone ? nullptr : &instances[right];
    Coverage coverage = task_.cells[task_.seed_cells[seed]].coverage;
    for (const Instance* daughter : {first, second}) {
      const Coverage own = daughter ? task_.cells[daughter->cell].coverage : Coverage();
      if ((coverage & own).any()) return false;
      coverage |= own;
    }
    const SignId sign =
        task_.derive(seed, first ? first->sign : kNone, second ? second->sign : kNone, budget_);
    const CellId cell = task_.cell_of(coverage);
    if (sign == kNone || !task_.is_accessible(sign, cell)) return false;
    const auto step = first ? LocalTree<u32>{seed, left, right} : LocalTree<u32>::leaf(seed);
    instances.push_back({task_.mother(seed, first, second, sign, cell), step});
    return true;
  }

  Task& task_;
  Budget budget_{kNone};
  const std::vector<u32> none_{kNone};
};

void add_entries(Choices& choices, const Tree& tree, std::vector<u32>& out) {
  for (const std::vector<SeedId>& group : choices.entry_groups()) {
    std::vector<u32> right;
    for (u32 at = 0; at < group.size(); ++at) {
      if (std::ranges::find(tree, group[at], &Step::item) != tree.end()) right.push_back(at);
    }
    choices.of_entries(group).write(right, out);
  }
}

// A pair that does not unify never reaches the chart, so only the others are learnt from.
void add_pairs(Task& task, Choices& choices, const Tree& tree, Span<Subtree> phrases,
               Span<std::vector<Slot>> slots, std::vector<u32>& out) {
  Budget budget(kNone);
  const auto is_same = [&](StepId a, StepId b) {
    return phrases[a].cell == phrases[b].cell && phrases[a].sign == phrases[b].sign;
  };
  const auto add = [&](SeedId rule, StepId left, StepId right) {
    const auto whole = task.joined(rule, phrases[left].cell, phrases[right].cell, true);
    const SignId sign =
        whole ? task.derive(rule, phrases[left].sign, phrases[right].sign, budget) : kNone;
    if (sign == kNone || !task.is_accessible(sign, task.cell_of(*whole))) return;
    const bool is_right = std::ranges::any_of(tree, [&](const Step& step) {
      return step.rule == rule && is_same(step.left, left) && is_same(step.right, right);
    });
    const Choice& choice =
        choices.of_pair(rule, phrases[left], phrases[right], task.cell_of(*whole));
    choice.write(is_right ? std::vector<u32>{0} : std::vector<u32>(), out);
  };
  std::vector<std::vector<StepId>> rights(task.seeds.size());
  for (StepId step = 0; step < tree.size(); ++step) {
    for (const Slot& slot : slots[step]) {
      if (slot.place == 1) rights[slot.rule].push_back(step);
    }
  }
  for (StepId left = 0; left < tree.size(); ++left) {
    for (const Slot& slot : slots[left]) {
      if (slot.rule == kAccept || slot.place == 1) continue;
      for (const StepId right : rights[slot.rule]) add(slot.rule, left, right);
    }
  }
}

}  // namespace

std::vector<u32> generation_example(Task& task, const NameKeys& keys, const GoldTree& gold) {
  const SeedAlignment aligned(task, gold);
  if (aligned.top == kNone) return {};
  Tree tree;
  std::vector<Subtree> phrases;
  const auto add = [&](const auto& self, u32 instance) -> StepId {
    Step step = aligned.instances[instance].step;
    if (!step.is_leaf()) step.left = self(self, step.left);
    if (step.is_binary()) step.right = self(self, step.right);
    phrases.push_back(aligned.instances[instance]);
    tree.push_back(step);
    return size32(tree) - 1;
  };
  add(add, aligned.top);

  std::vector<Slot> taken(tree.size(), {kAccept, 0});
  for (const Step& step : tree) {
    if (!step.is_leaf()) taken[step.left] = {step.rule, 0};
    if (step.is_binary()) taken[step.right] = {step.rule, 1};
  }
  Choices choices(task, keys);
  std::vector<u32> example;
  add_entries(choices, tree, example);
  std::vector<std::vector<Slot>> slots(tree.size());
  for (StepId step = 0; step < tree.size(); ++step) {
    task.list_slots(phrases[step], true, slots[step]);
    const auto right = std::ranges::find_if(slots[step], [&](const Slot& slot) {
      return slot.rule == taken[step].rule && slot.place == taken[step].place;
    });
    if (right == slots[step].end() || slots[step].size() == 1) continue;
    const std::array place{static_cast<u32>(right - slots[step].begin())};
    choices.of_slots(phrases[step], slots[step]).write(place, example);
  }
  add_pairs(task, choices, tree, phrases, slots, example);
  return example;
}

}  // namespace headway
