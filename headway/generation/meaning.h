// The MRS to generate from, in the grammar's own types, and the signs that may express its parts.
// `meanings.py` and `lookup.py` make these.
#pragma once

#include <bitset>
#include <optional>

#include "headway/grammar/grammar.h"

namespace headway {

inline constexpr u32 kMaxParts = 128, kMaxVariables = 512;

using PartId = u32;      // Indexes `Meaning::parts`.
using VariableId = u32;  // Indexes `Meaning::variables`.
using SeedId = u32;      // Indexes a list of seeds.
using Coverage = std::bitset<kMaxParts>;
using VariableSet = std::bitset<kMaxVariables>;

struct Meaning {
  struct Variable {
    Type type;
    std::vector<std::pair<std::vector<Feature>, Type>> properties;
    std::vector<std::pair<Text, Text>> given;  // Its properties as the input writes them.
    std::optional<VariableId> label;           // For a hole: the label that it is qeq to.
  };

  // A relation or an individual constraint.
  struct Part {
    Text predicate;
    std::vector<std::pair<Feature, VariableId>> roles;
    std::optional<Text> constant;
    std::optional<Type> constraint;  // The type of an individual constraint.
    bool is_required;  // The chart must cover it. Others are left out, or only checked at the end.
  };

  // A hole has the Skolem constant of its label, since grammars equate those across a qeq.
  VariableId constant_of(VariableId variable) const {
    return variables[variable].label.value_or(variable);
  }

  std::vector<Variable> variables;
  std::vector<Part> parts;
  std::optional<VariableId> top, index;  // The top is a label, not the hole above it.
};

// An entry or a rule, with the part of the meaning that each of its own relations stands for.
struct Seed {
  // The predicate may be narrowed to a type, or to a string.
  struct Relation {
    PartId part;
    std::optional<Type> type;
    std::optional<Text> string;
  };

  bool is_rule;
  u32 id;  // Of the rule or the entry.
  std::vector<Relation> relations;
  std::vector<std::optional<PartId>> constraints;  // For each of its individual constraints.
  std::vector<RuleId> blocked = {};  // The spelling rules that do not fit an entry's stem.
  char32_t initial = 0;              // An entry's first letter, in lower case.
  bool is_spare = false;             // It is a word with no meaning that no trigger rule asks for.
  bool is_ignored = false;           // The grammar keeps it out of generation.
  bool is_generic = false;
  bool is_favoured = false;  // The settings prefer this rule for the input.
};

}  // namespace headway
