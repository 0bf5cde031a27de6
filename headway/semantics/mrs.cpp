#include "headway/semantics/mrs.h"

#include <unordered_set>

namespace headway {
namespace {

bool is_plain(char32_t c) {
  return (c >= U'a' && c <= U'z') || (c >= U'A' && c <= U'Z') || (c >= U'0' && c <= U'9') ||
         TextView(U"_-+/").find(c) != TextView::npos;
}

// PyDelphin misreads a bare predicate that starts like `_lemma_pos_sense` but is not quite that.
bool needs_quotes(TextView predicate) {
  if (predicate.empty() || !std::ranges::all_of(predicate, is_plain)) return true;
  if (predicate[0] != U'_') return false;
  const std::size_t lemma_end = predicate.find(U'_', 1);
  if (lemma_end == 1 || lemma_end >= predicate.size() - 1) return true;
  const TextView sense = predicate.substr(lemma_end + 2);
  return TextView(U"nvajrscpqxud").find(predicate[lemma_end + 1]) == TextView::npos ||
         !(sense.empty() || (sense.size() > 1 && sense.rfind(U'_') == 0));
}

}  // namespace

MrsWriter::Mention MrsWriter::fresh(std::string_view sort) {
  sorts_.push_back(sort);
  return Mention(sort) + std::to_string(sorts_.size() - 1);
}

MrsWriter::Mention MrsWriter::variable(Ref node) {
  scratch_.clear();
  write_variable(scratch_, node);
  return Mention(scratch_.view());
}

void MrsWriter::write_variable(Utf8& out, Ref node) {
  if (node == kNone) {
    out << fresh("u");
    return;
  }
  std::string_view properties;
  const u32 number = numbers_.recall(unifier_.find(node), [&] {
    const VariableText& text =
        texts_.recall(semantics_.vpm.key(unifier_, node), [&] { return text_of(node); });
    properties = text.properties;
    sorts_.push_back(text.sort);
    return size32(sorts_) - 1;
  });
  out << sorts_[number] << number << properties;
}

VariableText MrsWriter::text_of(Ref node) const {
  const TextView sort = semantics_.vpm.sort(unifier_, node);
  Utf8 properties;
  semantics_.vpm.add_properties(unifier_, node, sort, properties);
  VariableText text{std::string((Utf8() << sort).view()), ""};
  if (!properties.empty()) text.properties = (Utf8() << " [ " << sort << properties << " ]").view();
  return text;
}

MrsWriter::Mention MrsWriter::scope_over(const Mention& label) {
  const Mention hole = fresh("h");
  hcons_ << ' ' << hole << " qeq " << label;
  return hole;
}

Extent MrsWriter::origin(Ref relation, const Extent& otherwise) const {
  const Ref node = unifier_.find(relation);
  const auto at = std::ranges::lower_bound(origins_, node, {}, &RelationOrigins::value_type::first);
  return at != origins_.end() && at->first == node ? at->second : otherwise;
}

void MrsWriter::open_relation(TextView predicate, const Extent& extent) {
  if (predicate.ends_with(U"_rel")) predicate.remove_suffix(4);
  rels_ << " [ ";
  if (needs_quotes(predicate)) {
    rels_.quote(predicate);
  } else {
    rels_ << predicate;
  }
  rels_ << '<' << extent.from << ':' << extent.to << "> LBL: ";
}

void MrsWriter::write_relation(Ref relation, const Extent& whole) {
  const Types& types = unifier_.types;
  const Ref predicate = unifier_.get(relation, semantics_.pred);
  if (predicate == kNone) return;
  // A grammar that has features for offsets is trusted with them, as in ACE, even where it leaves
  // them out. Otherwise they are those of the edge that added the relation.
  Extent extent = origin(relation, whole);
  for (auto [feature, offset] :
       {std::pair{semantics_.cfrom, &extent.from}, std::pair{semantics_.cto, &extent.to}}) {
    const Ref value = unifier_.get(relation, feature);
    if (value != kNone) *offset = parse_offset(unifier_.name(unifier_.type(value)));
  }
  open_relation(unifier_.authored_name(unifier_.type(predicate)), extent);
  const Ref label = unifier_.get(relation, semantics_.label);
  if (!is_licensed_) add(labels_, label);
  write_label(rels_, relation, label);
  for (const Feature role : types.features[unifier_.type(relation)]) {
    if (role == semantics_.pred || role == semantics_.label) continue;
    if (contains(semantics_.hidden_roles, role)) continue;
    const Ref value = unifier_.get(relation, role);
    if (semantics_.omits_unbound_roles && !types.is_string(unifier_.type(value)) &&
        !has(bound_, value)) {
      continue;
    }
    rels_ << ' ' << types.feature_names[role] << ": ";
    if (types.feature_names[role] == U"CARG") {
      rels_.quote(unifier_.name(unifier_.type(value)));
    } else {
      write_variable(rels_, value);
    }
  }
  rels_ << " ]";
}

void MrsWriter::write_constraint(Utf8& out, Ref constraint, Feature left, Feature right) {
  const Ref first = unifier_.get(constraint, left), second = unifier_.get(constraint, right);
  if (first == kNone || second == kNone) return;
  write_variable(out << ' ', first);
  write_label(out << ' ' << unifier_.name(unifier_.type(constraint)) << ' ', constraint, second);
}

// Writes the label of a relation or of a constraint, unless `quantify` has given it a new one.
void MrsWriter::write_label(Utf8& out, Ref owner, Ref label) {
  const auto moved = new_labels_.find(unifier_.find(owner));
  if (moved == new_labels_.end()) return write_variable(out, label);
  out << moved->second;
}

// A noun that was forced to stand for a noun phrase may have the label of its verb, and would then
// seem to be what a negation or a modal applies to. It gets a new one, and a quantifier if need be.
void MrsWriter::quantify(const ForcedPhrase& phrase, Ref sign, Span<Ref> relations) {
  const Ref index = unifier_.find(phrase.index), top = unifier_.find(phrase.top);
  if (semantics_.vpm.sort(unifier_, index) != U"x") return;
  std::vector<Ref> restriction, owners;
  bool is_shared = false;
  for (const Ref relation : relations) {
    if (unifier_.follow(relation, semantics_.intrinsic) == index) owners.push_back(relation);
    if (unifier_.follow(relation, semantics_.label) != top) continue;
    if (new_labels_.contains(unifier_.find(relation))) continue;
    const Extent own = origin(relation, {});
    const bool is_inside = phrase.extent.start <= own.start && own.end <= phrase.extent.end;
    if (is_inside && own.end > 0) {
      restriction.push_back(unifier_.find(relation));
    } else {
      is_shared = true;
    }
  }
  // A quantifier is a second relation with the variable as its own.
  if (restriction.empty() || owners.empty() || (owners.size() > 1 && !is_shared)) return;
  const Mention label = fresh("h");
  for (const Ref relation : restriction) new_labels_[relation] = label;
  if (owners.size() == 1) {
    open_relation(semantics_.repairs.quantifier, phrase.extent);
    rels_ << fresh("h") << " ARG0: " << variable(index) << " RSTR: " << scope_over(label);
    rels_ << " BODY: " << fresh("h") << " ]";
  }
  for (const Ref qeq : Semantics::members(unifier_, sign, semantics_.hcons)) {
    const auto has_hole = [&](Ref owner) {
      return std::ranges::any_of(unifier_.types.features[unifier_.type(owner)], [&](Feature role) {
        return unifier_.follow(owner, role) == unifier_.follow(qeq, semantics_.harg);
      });
    };
    if (unifier_.follow(qeq, semantics_.larg) == top && std::ranges::any_of(owners, has_hole))
      new_labels_[unifier_.find(qeq)] = label;
  }
}

void MrsWriter::write_sign(const Part& part) {
  const std::vector<Ref> relations = Semantics::members(unifier_, part.sign, semantics_.rels);
  if (!semantics_.repairs.quantifier.empty()) {
    for (const ForcedPhrase& phrase : forced_) quantify(phrase, part.sign, relations);
  }
  for (const Ref relation : semantics_.omits_unbound_roles ? Span<Ref>(relations) : Span<Ref>())
    add(bound_, unifier_.get(relation, semantics_.intrinsic));
  for (const Ref relation : relations) write_relation(relation, part.extent);
  for (const Ref constraint : Semantics::members(unifier_, part.sign, semantics_.hcons)) {
    if (is_licensed_ || is_label(unifier_.get(constraint, semantics_.larg)))
      write_constraint(hcons_, constraint, semantics_.harg, semantics_.larg);
  }
  for (const Ref constraint : Semantics::members(unifier_, part.sign, semantics_.icons))
    write_constraint(icons_, constraint, semantics_.icons_left, semantics_.icons_right);
}

// Two relations are connected if one has the other's label or own variable, perhaps through a qeq.
// The group with the node `top` among its labels is the main one, and others get the given `label`.
void MrsWriter::link_loose_relations(const Part& part, Ref top, const Mention& label) {
  const auto at = [&](Ref node, Feature feature) { return unifier_.follow(node, feature); };
  std::unordered_map<Ref, Ref> parents;  // Of labels and own variables, as disjoint sets.
  const auto leader = [&](Ref node) {
    while (parents.at(node) != node) node = parents.at(node);
    return node;
  };
  std::vector<Ref> relations = Semantics::members(unifier_, part.sign, semantics_.rels);
  std::erase_if(relations, [&](Ref relation) {
    return at(relation, semantics_.label) == kNone || at(relation, semantics_.intrinsic) == kNone;
  });
  for (const Ref relation : relations) {
    for (const Feature own : {semantics_.label, semantics_.intrinsic})
      parents.emplace(at(relation, own), at(relation, own));
  }
  std::unordered_map<Ref, Ref> below;
  for (const Ref qeq : Semantics::members(unifier_, part.sign, semantics_.hcons))
    below[at(qeq, semantics_.harg)] = at(qeq, semantics_.larg);
  for (const Ref relation : relations) {
    for (const Feature role : unifier_.types.features[unifier_.type(relation)]) {
      Ref value = at(relation, role);
      if (below.contains(value)) value = below[value];
      if (parents.contains(value) && !contains(semantics_.hidden_roles, role))
        parents[leader(value)] = leader(at(relation, semantics_.label));
    }
  }

  std::unordered_set<Ref> linked;
  if (is_label(top) && parents.contains(unifier_.find(top)))
    linked.insert(leader(unifier_.find(top)));
  for (const Ref relation : relations) {
    if (!linked.insert(leader(at(relation, semantics_.label))).second) continue;
    const Mention argument = variable(at(relation, semantics_.intrinsic));
    open_relation(U"fragment", origin(relation, part.extent));
    rels_ << label << " ARG0: " << fresh("e") << " ARG1: " << argument << " ]";
  }
}

// Writes a fragment, and returns the argument by which it is linked to the others.
MrsWriter::Mention MrsWriter::write_fragment(const Part& part) {
  if (part.sign == kNone) {
    const Mention label = fresh("h");
    open_relation(U"unknown_word", part.extent);
    (rels_ << label << " ARG0: " << fresh("e") << " CARG: ").quote(part.word) << " ]";
    return scope_over(label);
  }
  write_sign(part);
  // A noun phrase's top is no relation's label, or else is its quantifier's restriction.
  const Ref top = unifier_.get(part.sign, semantics_.top);
  const Ref index = unifier_.get(part.sign, semantics_.index);
  const bool is_nominal = index != kNone && semantics_.vpm.sort(unifier_, index) == U"x";
  return is_label(top) && !is_nominal ? scope_over(variable(top)) : variable(index);
}

Utf8 MrsWriter::finish(bool is_licensed) {
  is_licensed_ = is_licensed;
  // Signs that mean nothing, such as stray punctuation, have no label to link to.
  if (has_relations()) {
    std::erase_if(parts_, [&](const Part& part) { return is_empty(part); });
  } else {
    parts_.resize(1);
  }

  const Part& first = parts_.front();
  const bool is_whole = parts_.size() == 1 && first.sign != kNone;
  Mention top = !is_whole || semantics_.invents_top ? fresh("h") : "";
  Mention label = is_whole ? variable(unifier_.get(first.sign, semantics_.top)) : fresh("h");
  if (top.empty()) {
    top = label;
  } else if (!is_whole || semantics_.top_constraint == stored::TopConstraint::kQeq) {
    hcons_ << ' ' << top << " qeq " << label;
  } else if (semantics_.top_constraint == stored::TopConstraint::kLeq) {
    hcons_ << ' ' << top << " leq " << label;
  }
  const Mention index =
      is_whole ? variable(unifier_.get(first.sign, semantics_.index)) : fresh("e");

  if (is_whole) {
    write_sign(first);
    if (!is_licensed) link_loose_relations(first, unifier_.get(first.sign, semantics_.top), label);
  } else {
    Mention event = index;
    for (const Part& part : parts_) {
      const Mention argument = write_fragment(part);
      open_relation(U"fragment", part.extent);
      rels_ << label << " ARG0: " << event << " ARG1: " << argument;
      if (&part != &parts_.back()) {
        label = fresh("h");
        event = fresh("e");
        rels_ << " ARG2: " << scope_over(label);
      }
      rels_ << " ]";
    }
  }
  Utf8 out(rels_.size() + hcons_.size() + kUsualBytesPerRelation);
  out << "[ LTOP: " << top << " INDEX: " << index << " RELS: <" << rels_ << " > HCONS: <" << hcons_;
  if (!semantics_.icons.empty()) out << " > ICONS: <" << icons_;
  out << " > ]";
  return out;
}

}  // namespace headway
