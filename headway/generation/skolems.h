// Skolemization (Carroll and Oepen 2005, section 3): each variable of the input gets a string of
// its own, so that unification fails wherever it would make two of them one.
#pragma once

#include "headway/generation/meaning.h"
#include "headway/semantics/semantics.h"

namespace headway {

struct VariableNode {
  VariableId variable;
  u32 node;
};

// How a sign's MRS compares with the input.
enum class Match { kSame, kOtherProperties, kOther };

class Skolems {
 public:
  // Make it before any other string of the sentence, so that the constants are consecutive.
  Skolems(const Grammar& grammar, const Semantics& semantics, const stored::Generation& settings,
          Unifier& unifier, const Meaning& meaning);

  // Strings from this one on are Skolem constants, or else constants of the input.
  Type first() const { return first_; }
  // The variables that a sign still gives access to, with their nodes.
  std::vector<VariableNode> variables(Graph sign) const;

  // Each of these works in the scratch space.
  // The variable that is a sign's index, or kNone.
  VariableId index_of(Ref sign) const;
  // A seed's sign or rule with its part of the meaning unified in, or kNone. It starts afresh.
  Ref instantiate(const Seed& seed);
  // Unifies the input's index and top into a sign. False if they do not fit.
  bool hook_fits(Ref sign);
  // A whole sign's MRS must have just the input's relations, linked as they are in the input. It
  // may have more properties and more constraints.
  Match compare(Ref sign);
  // The input's properties are never unified into signs, or a word would seem to express what it
  // only allows. So a node is tested: that it does not contradict them, and that it has them all.
  bool allows_properties(Ref node, VariableId variable) const;
  bool has_properties(Ref node, VariableId variable);

 private:
  bool bind(Ref node, VariableId variable);
  bool bind_roles(Ref node, const Meaning::Part& part);
  bool bind_properties(Ref node, VariableId variable);
  VariableId variable_of(Ref node);
  bool has_structure(Ref sign, std::vector<Ref>& nodes);

  const Grammar& grammar_;
  const Semantics& semantics_;
  const stored::Generation& settings_;
  Unifier& unifier_;
  const Meaning& meaning_;
  Type first_;
  std::vector<Feature> index_constant_;  // The path to that of a sign's index.
};

}  // namespace headway
