// The choices that make up a tree, as the generator's network sees them, and their costs.
//
// There are three kinds: which entries express some parts; which slot a phrase goes into; and
// whether two phrases are sisters. Each sees the input around it, but never its offsets, its order
// or the names of its variables. The templates are part of the model's format.
#pragma once

#include "headway/generation/ranking/costs.h"
#include "headway/learning/chooser.h"

namespace headway {

class Choices {
 public:
  Choices(const Task& task, const NameKeys& keys);

  // The seeds that are entries, in groups that cover the same parts.
  const std::vector<std::vector<SeedId>>& entry_groups() const { return entry_groups_; }
  // Each of these is valid until the next.
  const Choice& of_entries(Span<SeedId> group);
  const Choice& of_slots(const Subtree& phrase, Span<Slot> slots);
  const Choice& of_pair(SeedId rule, const Subtree& left, const Subtree& right, CellId mother);

 private:
  struct Argument {
    Key role;
    VariableId variable;  // A hole stands for the label below it.
  };
  struct Part {
    // A predicate such as _look_v_up has the kind _v, and the sense _v_up.
    Key predicate = 0, kind = 0, sense = 0, constant = 0;
    VariableId own = kNone, label = kNone;
    std::vector<Argument> roles = {};
  };
  struct Variable {
    Key sort = 0, all_properties = 0;
    Features properties = {};
    PartId owner = kNone;
    std::vector<std::pair<PartId, Key>> users = {};  // Each with its role.
  };
  // A part outside a cell that shares one of its variables.
  struct Neighbour {
    VariableId variable;
    PartId part;
    Key role, weight;  // The second says how many parts come with it.
  };

  void read_parts();
  void find_owners();
  const Part& part(PartId id) const { return parts_[std::min(id, size32(parts_) - 1)]; }
  const Variable& variable(VariableId id) const {
    return variables_[std::min(id, size32(variables_) - 1)];
  }
  Span<Neighbour> neighbours(CellId cell);
  Key bearing(VariableId variable, const Subtree& phrase) const;
  Key links(SeedId rule, const Subtree& phrase) const;
  void describe(const Subtree& phrase, Key side);
  void describe_surroundings(const Subtree& phrase);

  const Task& task_;
  const NameKeys& keys_;
  // The last of each stands for none.
  std::vector<Part> parts_;
  std::vector<Variable> variables_;
  std::vector<std::vector<SeedId>> entry_groups_;
  std::vector<std::optional<std::vector<Neighbour>>> neighbours_;  // Of each cell.
  Choice choice_;
};

class LearntCosts final : public Costs {
 public:
  LearntCosts(const Task& task, const NameKeys& keys, const Chooser& chooser);

  void price(const Subtree& phrase, std::span<Slot> slots) override;
  float of_pair(SeedId rule, const Subtree& left, const Subtree& right, CellId mother) override;

 private:
  Choices choices_;
  const Chooser& chooser_;
  std::vector<float> found_;
};

}  // namespace headway
