// Reads the MRS off signs in scratch space, and writes it as SimpleMRS.
#pragma once

#include <map>

#include "headway/semantics/assembly.h"

namespace headway {

// The text of a variable, but for its number.
struct VariableText {
  std::string sort, properties;
};
using VariableTexts = Cache<VariableText>;  // By `Vpm::key`. Few variables differ in that.

class MrsWriter {
 public:
  MrsWriter(const Semantics& semantics, Unifier& unifier, VariableTexts& texts,
            RelationOrigins origins = {}, std::vector<ForcedPhrase> forced = {})
      : semantics_(semantics),
        unifier_(unifier),
        texts_(texts),
        origins_(std::move(origins)),
        forced_(std::move(forced)),
        rels_(kUsualBytesPerRelation * origins_.size()) {
    numbers_.reserve(kUsualVariablesPerRelation * origins_.size());
  }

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
  Utf8 finish(bool is_licensed);

 private:
  static constexpr std::size_t kUsualBytesPerRelation = 120, kUsualVariablesPerRelation = 3;

  struct Part {
    Ref sign;
    Extent extent;
    TextView word;
  };

  bool is_empty(const Part& part) const {
    return part.sign != kNone && Semantics::members(unifier_, part.sign, semantics_.rels).empty();
  }
  // The text of a variable. Its first mention has its properties too.
  using Mention = std::string;

  Extent origin(Ref relation, const Extent& otherwise) const;
  void write_sign(const Part& part);
  void quantify(const ForcedPhrase& phrase, Ref sign, Span<Ref> relations);
  void link_loose_relations(const Part& part, Ref top, const Mention& label);
  Mention write_fragment(const Part& part);
  void write_relation(Ref relation, const Extent& whole);
  void write_constraint(Utf8& out, Ref constraint, Feature left, Feature right);
  void write_label(Utf8& out, Ref owner, Ref label);
  bool has(const Memo& nodes, Ref node) const {
    return node != kNone && nodes.find(unifier_.find(node)) != Memo::kAbsent;
  }
  void add(Memo& nodes, Ref node) const {
    if (node != kNone) nodes.recall(unifier_.find(node), [] { return 0U; });
  }
  bool is_label(Ref node) const { return has(labels_, node); }
  void open_relation(TextView predicate, const Extent& extent);
  Mention variable(Ref node);
  void write_variable(Utf8& out, Ref node);
  VariableText text_of(Ref node) const;
  Mention fresh(std::string_view sort);
  Mention scope_over(const Mention& label);

  const Semantics& semantics_;
  Unifier& unifier_;
  VariableTexts& texts_;
  RelationOrigins origins_;
  std::vector<ForcedPhrase> forced_;
  std::map<Ref, Mention> new_labels_;  // Of what `quantify` moved: relations and qeqs.
  std::vector<Part> parts_;
  Memo numbers_;                         // Of the variables, by their nodes.
  std::vector<std::string_view> sorts_;  // By their numbers.
  Memo bound_;                           // The variables that some relation has as its own.
  Memo labels_;                          // Only if the MRS is not licensed.
  bool is_licensed_ = true;
  Utf8 rels_, hcons_, icons_, scratch_;
};

}  // namespace headway
