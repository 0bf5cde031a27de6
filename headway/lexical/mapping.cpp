#include "headway/lexical/mapping.h"

namespace headway {

// Applies rules in turn, each until it no longer matches. Edges are taken in order of age, and each
// is tried with all that are older, so every combination is tried once and outputs get their turn.
class Mapping::Application {
  using Edge = MappingLattice::Edge;

 public:
  Application(const Mapping& mapping, LexicalSpace& workspace, MappingLattice& lattice)
      : mapping_(mapping),
        characters_(mapping.characters_),
        workspace_(workspace),
        unifier_(workspace.unifier),
        matcher_(workspace.matcher),
        mapping_cache_(workspace.mapping_cache),
        verdicts_(mapping_cache_.verdicts(&mapping)),
        lattice_(lattice) {
    note_new_edges();
  }

  // True if the rule added an edge.
  bool run(const MappingRule& rule, u32 max_edges) {
    const std::size_t edges = lattice_.edges.size();
    workspace_.deadline.check();
    rule_ = &rule;
    chosen_.assign(rule.slots.size(), kNone);
    fillers_.resize(std::max(fillers_.size(), chosen_.size()));
    for (std::vector<u32>& edges : fillers_) edges.clear();
    std::erase_if(living_, [&](u32 edge) { return !lattice_.edges[edge].alive; });
    for (std::size_t at = 0; at < living_.size(); ++at) {
      const u32 edge = living_[at];
      if (edge > max_edges) throw LimitError("the grammar's chart mapping made too many tokens");
      for (u32 slot = 0; slot < chosen_.size() && lattice_.edges[edge].alive; ++slot) {
        if (!may_fill(slot, edge)) continue;
        chosen_[slot] = edge;
        extend(0);
        chosen_[slot] = kNone;
        fillers_[slot].push_back(edge);
      }
    }
    return lattice_.edges.size() > edges;
  }

 private:
  // A longer string is matched each time, so that a limit on the steps never depends on the cache.
  static constexpr std::size_t kLongestRemembered = 24;

  void note_new_edges() {
    for (; noted_ < lattice_.edges.size(); ++noted_) living_.push_back(noted_);
    const std::size_t shapes = mapping_cache_.shape_count();
    verdicts_.types.resize(shapes * mapping_.paths_.size(), Verdicts::kUnread);
    verdicts_.slots.resize(shapes * mapping_.slot_count_);
  }

  Type type_at(ShapeId shape, u32 path) {
    Type& type = verdicts_.types[shape * mapping_.paths_.size() + path];
    if (type == Verdicts::kUnread)
      type = unifier_.types.type_at(mapping_cache_.shape(shape), mapping_.paths_[path]);
    return type;
  }

  // The string that a pattern is to match in an edge, or kNone.
  Type subject(u32 pattern, u32 edge) {
    const Shaped& value = lattice_.edges[edge].value;
    const Type type =
        mapping_cache_.actual(value, type_at(value.shape, rule_->pattern_paths[pattern]));
    return unifier_.types.is_string(type) ? type : kNone;
  }

  bool search(u32 pattern, Type string) {
    return matcher_.search(rule_->regexes[pattern], unifier_.name(string));
  }

  // Where a string's verdicts start, or kNone if they are not kept.
  u32 row_of(Type string) {
    if (const u32 row = rows_.find(string); row != Memo::kAbsent) return row;
    const TextView text = unifier_.name(string);
    if (text.size() > kLongestRemembered) return rows_.insert(string, kNone);
    u32 row = verdicts_.rows.find(hash_text(text));
    if (row == Memo::kAbsent) {
      row = verdicts_.rows.insert(hash_text(text), size32(verdicts_.patterns));
      verdicts_.patterns.resize(row + mapping_.pattern_count_);
    }
    return rows_.insert(string, row);
  }

  template <class Test>
  static bool remembered(u8& verdict, Test test) {
    if (verdict == Verdicts::kUnknown) verdict = test() ? Verdicts::kPasses : Verdicts::kFails;
    return verdict == Verdicts::kPasses;
  }

  // Tests a slot's probes and its regular expressions, but does not unify.
  bool may_fill(u32 slot, u32 edge) {
    const ShapeId shape = lattice_.edges[edge].value.shape;
    const auto passes_probes = [&] {
      return std::ranges::all_of(rule_->tests[slot].numbered, [&](const auto& probe) {
        const Type found = type_at(shape, probe.first);
        return found == kNone || unifier_.meet(found, probe.second) != kNone;
      });
    };
    if (!remembered(verdicts_.slots[shape * mapping_.slot_count_ + rule_->first_slot + slot],
                    passes_probes))
      return false;
    for (u32 pattern = 0; pattern < rule_->patterns.size(); ++pattern) {
      if (rule_->patterns[pattern].slot != slot) continue;
      const Type string = subject(pattern, edge);
      if (string == kNone) return false;
      const auto matches = [&] { return search(pattern, string); };
      const u32 row = row_of(string);
      if (row == kNone
              ? !matches()
              : !remembered(verdicts_.patterns[row + rule_->first_pattern + pattern], matches))
        return false;
    }
    return true;
  }

  bool holds(const stored::MappingPosition& position) const {
    if (chosen_[position.a] == kNone || chosen_[position.b] == kNone) return true;
    const Edge &a = lattice_.edges[chosen_[position.a]], &b = lattice_.edges[chosen_[position.b]];
    switch (position.relation) {
      case stored::MappingRelation::kSameSpan:
        return a.start == b.start && a.end == b.end;
      case stored::MappingRelation::kMeets:
        return a.end == b.start;
      case stored::MappingRelation::kPrecedes:
        return lattice_.offsets[a.end] <= lattice_.offsets[b.start];
      case stored::MappingRelation::kStartsLine:
        return a.start == 0;
      case stored::MappingRelation::kEndsLine:
        return a.end == lattice_.last_vertex;
    }
    return false;
  }

  bool chosen_alive() const {
    return std::ranges::all_of(chosen_,
                               [&](u32 e) { return e == kNone || lattice_.edges[e].alive; });
  }

  void extend(u32 slot) {
    if (!std::ranges::all_of(rule_->positions, [&](const auto& p) { return holds(p); })) return;
    while (slot < chosen_.size() && chosen_[slot] != kNone) ++slot;
    if (slot == chosen_.size()) return fire();
    for (const u32 edge : fillers_[slot]) {
      if (!lattice_.edges[edge].alive || contains(chosen_, edge)) continue;
      chosen_[slot] = edge;
      extend(slot + 1);
      chosen_[slot] = kNone;
      if (!chosen_alive()) return;
    }
  }

  Text fill_in(const stored::MappingTemplate& form) {
    Text text;
    for (const stored::MappingPiece& piece : form.pieces) {
      text += piece.literal;
      if (piece.pattern == kNone) continue;
      search(piece.pattern, subject(piece.pattern, chosen_[rule_->patterns[piece.pattern].slot]));
      for (const char32_t c : matcher_.group(piece.group)) {
        text += piece.casing == stored::Casing::kLower   ? characters_.lower(c)
                : piece.casing == stored::Casing::kUpper ? characters_.upper(c)
                                                         : c;
      }
    }
    return text;
  }

  bool unify() {
    unifier_.reset();
    const Ref rule = unifier_.load(Graph(rule_->graph.data()));
    for (u32 slot = 0; slot < inputs_.size(); ++slot) {
      const Ref place = unifier_.get(rule, rule_->slots[slot].path);
      if (!unifier_.unify(place, unifier_.load(mapping_cache_.join(inputs_[slot])))) return false;
    }
    for (u32 i = 0; i < strings_.size(); ++i) {
      if (!unifier_.constrain(unifier_.get(rule, rule_->templates[i].path), strings_[i]))
        return false;
    }
    for (const stored::MappingOutput& output : rule_->outputs) {
      if (!values_.emplace_back(workspace_.split(unifier_.get(rule, output.path)))) return false;
    }
    return true;
  }

  void fire() {
    workspace_.deadline.check();
    inputs_.clear();
    strings_.clear();
    for (const u32 edge : chosen_) inputs_.push_back(lattice_.edges[edge].value);
    for (const auto& form : rule_->templates) strings_.push_back(unifier_.string(fill_in(form)));
    if (!mapping_cache_.recall(rule_, inputs_, strings_, workspace_.arena, values_,
                               [&] { return unify(); })) {
      return;
    }
    outputs_.clear();
    for (std::size_t i = 0; i < values_.size(); ++i)
      outputs_.push_back(place(rule_->outputs[i], values_[i], outputs_));

    // An edge that comes out as it went in stays the same edge, or the rule would never stop.
    for (u32 slot = 0; slot < chosen_.size(); ++slot) {
      Edge& edge = lattice_.edges[chosen_[slot]];
      const auto is_same = [&](const Edge& output) {
        return output.start == edge.start && output.end == edge.end && output.value == edge.value;
      };
      if (std::erase_if(outputs_, is_same) == 0 && rule_->slots[slot].is_consumed)
        edge.alive = false;
    }
    lattice_.edges.insert(lattice_.edges.end(), outputs_.begin(), outputs_.end());
    note_new_edges();
  }

  Edge place(const stored::MappingOutput& output, const Shaped& value, std::vector<Edge>& earlier) {
    std::vector<double>& offsets = lattice_.offsets;
    Edge edge = lattice_.edges[chosen_[output.anchors[0]]];
    edge.value = value;
    for (const u32 slot : output.anchors) {
      const Edge& anchor = lattice_.edges[chosen_[slot]];
      if (offsets[anchor.start] < offsets[edge.start]) edge.start = anchor.start;
      if (offsets[anchor.end] > offsets[edge.end]) edge.end = anchor.end;
    }
    if (output.follows != kNone && earlier[output.follows].end != edge.start) {
      Edge& before = earlier[output.follows];
      before.end = edge.start = size32(offsets);
      offsets.push_back((offsets[before.start] + offsets[edge.end]) / 2);
    }
    return edge;
  }

  const Mapping& mapping_;
  const Characters& characters_;
  LexicalSpace& workspace_;
  Unifier& unifier_;
  Matcher& matcher_;
  MappingCache& mapping_cache_;
  Verdicts& verdicts_;
  MappingLattice& lattice_;
  u32 noted_ = 0;
  std::vector<u32> living_;
  Memo rows_;  // As in `Verdicts`, but by the type that a string has in this sentence.

  const MappingRule* rule_ = nullptr;
  std::vector<std::vector<u32>> fillers_;  // For each slot, the edges so far that may fill it.
  std::vector<u32> chosen_;
  std::vector<Shaped> inputs_, values_;
  std::vector<Type> strings_;
  std::vector<Edge> outputs_;
};

Mapping::Mapping(const Types& types, const Characters& characters, const stored::Mapping& given)
    : characters_(characters), rules_(given.rules.begin(), given.rules.end()) {
  Unifier unifier(types);
  const auto number = [&](Path path) {
    const std::vector<Feature> own(path.begin(), path.end());
    if (!contains(paths_, own)) paths_.push_back(own);
    return static_cast<u32>(std::ranges::find(paths_, own) - paths_.begin());
  };
  for (MappingRule& rule : rules_) {
    rule.first_slot = std::exchange(slot_count_, slot_count_ + size32(rule.slots));
    rule.first_pattern = std::exchange(pattern_count_, pattern_count_ + size32(rule.patterns));
    const auto ties = std::ranges::count(rule.positions, stored::MappingRelation::kSameSpan,
                                         &stored::MappingPosition::relation);
    is_local_ &= ties + 1 >= std::ssize(rule.slots);
    unifier.reset();
    const Ref loaded = unifier.load(Graph(rule.graph.data()));
    for (const stored::MappingSlot& slot : rule.slots) {
      MappingRule::SlotTests& tests = rule.tests.emplace_back();
      tests.probes = Probes(unifier, unifier.get(loaded, slot.path));
      for (const auto& [path, type] : tests.probes.tests())
        tests.numbered.emplace_back(number(path), type);
    }
    for (const stored::MappingPattern& pattern : rule.patterns) {
      rule.regexes.emplace_back(pattern.regex);
      rule.pattern_paths.push_back(number(pattern.path));
    }
  }
}

bool Mapping::may_consume(Unifier& unifier, Graph graph) const {
  for (const MappingRule& rule : rules_) {
    for (std::size_t slot = 0; slot < rule.slots.size(); ++slot) {
      if (rule.slots[slot].is_consumed && rule.tests[slot].probes.pass(unifier, graph)) return true;
    }
  }
  return false;
}

void Mapping::apply(LexicalSpace& workspace, MappingLattice& lattice, u32 max_edges) const {
  Application application(*this, workspace, lattice);
  for (u32 next = 0; next < rules_.size();) {
    const MappingRule& rule = rules_[next];
    next = application.run(rule, max_edges) && rule.jump != kNone ? rule.jump : next + 1;
  }
}

}  // namespace headway
