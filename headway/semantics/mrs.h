// Reads the MRS off signs in scratch space, and writes it as SimpleMRS.
#pragma once

#include <unordered_set>

#include "headway/semantics/assembly.h"

namespace headway {

class MrsWriter {
 public:
  MrsWriter(const Semantics& semantics, Unifier& unifier, std::unordered_map<Ref, Extent> origins)
      : semantics_(semantics), unifier_(unifier), origins_(std::move(origins)) {}

  // Parts are added left to right. Each is linked to the next by a `fragment` relation.
  void add_sign(Ref sign, const Extent& extent) { parts_.push_back({sign, extent, {}}); }
  // A word that the grammar has no entry for becomes an `unknown_word` relation.
  void add_word(const Token& token) { parts_.push_back({kNone, token, token.form}); }
  bool has_relations() const {
    return !std::ranges::all_of(parts_, [&](const Part& part) { return is_empty(part); });
  }
  // What the grammar does not license may lack a clausal argument. Its handle constraint is
  // dropped, since one that leads to no relation would keep the MRS from scoping. Relations that an
  // override has cut off from the rest are linked to the top, by `fragment` relations.
  Text finish(bool is_licensed);

 private:
  struct Part {
    Ref sign;
    Extent extent;
    TextView word;
  };

  bool is_empty(const Part& part) const {
    return part.sign != kNone && Semantics::members(unifier_, part.sign, semantics_.rels).empty();
  }
  void write_sign(const Part& part);
  void link_loose_relations(const Part& part, Ref top, const Text& label);
  Text write_fragment(const Part& part);
  void write_relation(Ref relation, const Extent& whole);
  void write_constraint(Text& out, Ref constraint, Feature left, Feature right);
  bool is_label(Ref node) { return node != kNone && labels_.contains(unifier_.find(node)); }
  void open_relation(TextView predicate, const Extent& extent);
  Text variable(Ref node);
  Text fresh(TextView sort) { return Text(sort) + decimal(variable_count_++); }
  Text scope_over(const Text& label);

  const Semantics& semantics_;
  Unifier& unifier_;
  std::unordered_map<Ref, Extent> origins_;
  std::vector<Part> parts_;
  std::unordered_map<Ref, Text> names_;
  std::unordered_set<Ref> bound_;  // The variables that some relation has as its own.
  std::unordered_set<Ref> labels_;
  bool is_licensed_ = true;
  u32 variable_count_ = 0;
  Text rels_, hcons_, icons_, mention_;
};

}  // namespace headway
