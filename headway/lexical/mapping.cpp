#include "headway/lexical/mapping.h"

namespace headway {

// Applies rules in turn, each until it no longer matches. Edges are taken in order of age, and each
// is tried with all that are older, so every combination is tried once and outputs get their turn.
//
// An edge passes the cheap tests of few rules. It waits for the next of those, and no other rule
// looks at it.
class Mapping::Application {
  using Edge = MappingLattice::Edge;

 public:
  Application(const Mapping& mapping, LexicalSpace& workspace, MappingLattice& lattice,
              u32 max_edges)
      : mapping_(mapping),
        characters_(mapping.characters_),
        workspace_(workspace),
        unifier_(workspace.unifier),
        matcher_(workspace.matcher),
        mapping_cache_(workspace.mapping_cache),
        verdicts_(mapping_cache_.verdicts(&mapping)),
        waiting_(workspace.waiting),
        lattice_(lattice),
        max_edges_(max_edges) {
    waiting_.resize(std::max(waiting_.size(), mapping.rules_.size()));
  }

  // Makes this rule the next.
  void go_to(u32 rule) {
    for (std::vector<u32>& edges : waiting_) edges.clear();
    make_room_for_shapes();
    for (u32 edge = 0; edge < lattice_.edges.size(); ++edge) schedule(edge, rule);
  }

  // True if the rule added an edge.
  bool run(u32 rule) {
    std::vector<u32>& edges = waiting_[rule];
    if (edges.empty()) return false;
    const std::size_t before = lattice_.edges.size();
    workspace_.deadline.check();
    rule_ = &mapping_.rules_[number_ = rule];
    chosen_.assign(rule_->slots.size(), kNone);
    fillers_.resize(std::max(fillers_.size(), chosen_.size()));
    for (std::vector<Filler>& fillers : fillers_) fillers.clear();
    std::ranges::sort(edges);
    for (std::size_t at = 0; at < edges.size(); ++at) try_edge(edges[at]);
    for (const u32 edge : edges) schedule(edge, rule + 1);
    return lattice_.edges.size() > before;
  }

 private:
  // A longer string is matched each time, so that a limit on the steps never depends on the cache.
  static constexpr std::size_t kLongestRemembered = 24;

  struct Filler {
    u32 edge, start, end;
  };

  void make_room_for_shapes() {
    const std::size_t shapes = mapping_cache_.shape_count();
    if (verdicts_.slots.size() == shapes * mapping_.slots_.size()) return;
    verdicts_.types.resize(shapes * mapping_.paths_.size(), Verdicts::kUnread);
    verdicts_.slots.resize(shapes * mapping_.slots_.size());
  }

  // Has an edge wait for the first rule from this one on in which it may fill a slot.
  void schedule(u32 edge, u32 rule) {
    if (!lattice_.edges[edge].alive || rule >= mapping_.rules_.size()) return;
    const Shaped value = lattice_.edges[edge].value;
    const u32 count = size32(mapping_.slots_);
    const u8* verdicts = verdicts_.slots.data() + std::size_t{value.shape} * count;
    for (u32 slot = mapping_.rules_[rule].first_slot; slot < count; ++slot) {
      if (verdicts[slot] != Verdicts::kFails && may_fill(slot, value))
        return waiting_[mapping_.slots_[slot].rule].push_back(edge);
    }
  }

  void try_edge(u32 edge) {
    if (chosen_.size() == 1) {
      chosen_[0] = edge;
      if (is_placed()) fire();
      return;
    }
    for (u32 slot = 0; slot < chosen_.size() && lattice_.edges[edge].alive; ++slot) {
      if (!may_fill(rule_->first_slot + slot, lattice_.edges[edge].value)) continue;
      chosen_[slot] = edge;
      extend(0);
      chosen_[slot] = kNone;
      fillers_[slot].push_back({edge, lattice_.edges[edge].start, lattice_.edges[edge].end});
    }
  }

  Type type_at(ShapeId shape, u32 path) {
    Type& type = verdicts_.types[shape * mapping_.paths_.size() + path];
    if (type == Verdicts::kUnread)
      type = unifier_.types.type_at(mapping_cache_.shape(shape), mapping_.paths_[path]);
    return type;
  }

  // The string that a pattern is to match in a structure, or kNone.
  Type subject(const MappingRule& rule, u32 pattern, const Shaped& value) {
    const Type type =
        mapping_cache_.actual(value, type_at(value.shape, rule.pattern_paths[pattern]));
    return unifier_.types.is_string(type) ? type : kNone;
  }

  // Where a string's verdicts start, or kNone if they are not kept.
  u32 row_of(Type string) {
    if (std::exchange(last_string_, string) == string) return last_row_;
    return last_row_ = verdicts_.of_strings.rows.recall(string, [&] {
      if (unifier_.name(string).size() > kLongestRemembered) return kNone;
      std::vector<u8>& patterns = verdicts_.of_strings.patterns;
      patterns.resize(patterns.size() + mapping_.pattern_count_);
      return size32(patterns) - mapping_.pattern_count_;
    });
  }

  template <class Test>
  static bool remembered(u8& verdict, Test test) {
    if (verdict == Verdicts::kUnknown) verdict = test() ? Verdicts::kPasses : Verdicts::kFails;
    return verdict == Verdicts::kPasses;
  }

  // Tests a slot's probes and its regular expressions, but does not unify. The slot is numbered
  // among those of all the rules.
  bool may_fill(u32 slot, const Shaped& value) {
    const SlotTests& tests = mapping_.slots_[slot];
    const MappingRule& rule = mapping_.rules_[tests.rule];
    const auto passes_probes = [&] {
      return std::ranges::all_of(tests.numbered, [&](const auto& probe) {
        const Type found = type_at(value.shape, probe.first);
        return found == kNone || unifier_.meet(found, probe.second) != kNone;
      });
    };
    if (!remembered(verdicts_.slots[value.shape * mapping_.slots_.size() + slot], passes_probes))
      return false;
    for (const u32 pattern : tests.patterns) {
      const Type string = subject(rule, pattern, value);
      if (string == kNone) return false;
      const auto matches = [&] {
        return matcher_.search(rule.regexes[pattern], unifier_.name(string));
      };
      const u32 row = row_of(string);
      std::vector<u8>& known = verdicts_.of_strings.patterns;
      if (row == kNone ? !matches()
                       : !remembered(known[row + rule.first_pattern + pattern], matches))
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

  bool is_placed() const {
    return std::ranges::all_of(rule_->positions, [&](const auto& p) { return holds(p); });
  }

  // The start and the end that the chosen edges force on a slot. Either may be kNone.
  std::pair<u32, u32> forced_span(u32 slot) const {
    u32 start = kNone, end = kNone;
    for (const stored::MappingPosition& position : rule_->positions) {
      const u32 other = position.a == slot ? position.b : position.b == slot ? position.a : slot;
      if (chosen_[other] == kNone) continue;
      const Edge& edge = lattice_.edges[chosen_[other]];
      if (position.relation == stored::MappingRelation::kSameSpan) return {edge.start, edge.end};
      if (position.relation != stored::MappingRelation::kMeets) continue;
      if (position.a == slot) {
        end = edge.start;
      } else {
        start = edge.end;
      }
    }
    return {start, end};
  }

  void extend(u32 slot) {
    if (!is_placed()) return;
    while (slot < chosen_.size() && chosen_[slot] != kNone) ++slot;
    if (slot == chosen_.size()) return fire();
    const auto [start, end] = forced_span(slot);
    for (const Filler& filler : fillers_[slot]) {
      if ((start != kNone && filler.start != start) || (end != kNone && filler.end != end))
        continue;
      if (!lattice_.edges[filler.edge].alive || contains(chosen_, filler.edge)) continue;
      chosen_[slot] = filler.edge;
      extend(slot + 1);
      chosen_[slot] = kNone;
      if (!chosen_alive()) return;
    }
  }

  Type subject_of(const stored::MappingPiece& piece) {
    return subject(*rule_, piece.pattern, inputs_[rule_->patterns[piece.pattern].slot]);
  }

  Text fill_in(const stored::MappingTemplate& form) {
    Text text;
    for (const stored::MappingPiece& piece : form.pieces) {
      text += piece.literal;
      if (piece.pattern == kNone) continue;
      matcher_.search(rule_->regexes[piece.pattern], unifier_.name(subject_of(piece)));
      for (const char32_t c : matcher_.group(piece.group)) {
        text += piece.casing == stored::Casing::kLower   ? characters_.lower(c)
                : piece.casing == stored::Casing::kUpper ? characters_.upper(c)
                                                         : c;
      }
    }
    return text;
  }

  Type string_of(const stored::MappingTemplate& form) {
    const auto make = [&] { return unifier_.string(fill_in(form)); };
    u64 key = reinterpret_cast<std::uintptr_t>(&form);
    for (const stored::MappingPiece& piece : form.pieces) {
      if (piece.pattern == kNone) continue;
      const Type string = subject_of(piece);
      if (row_of(string) == kNone) return make();
      key = mix(key, string);
    }
    return verdicts_.of_strings.templates.recall(key, make);
  }

  bool unify() {
    unifier_.reset();
    const Ref rule = unifier_.load(Graph(rule_->graph.data()));
    for (u32 slot = 0; slot < inputs_.size(); ++slot) {
      const Ref place = unifier_.get(rule, rule_->slots[slot].path);
      if (!unifier_.unify(place, unifier_.load(workspace_.join(inputs_[slot])))) return false;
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
    for (const auto& form : rule_->templates) strings_.push_back(string_of(form));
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
    make_room_for_shapes();
    for (const Edge& output : outputs_) {
      if (lattice_.edges.size() > max_edges_)
        throw LimitError("the grammar's chart mapping made too many tokens");
      lattice_.edges.push_back(output);
      schedule(size32(lattice_.edges) - 1, number_);
    }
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
  std::vector<std::vector<u32>>& waiting_;
  MappingLattice& lattice_;
  u32 max_edges_;
  Type last_string_ = kNone;  // Most patterns in a row read the same string.
  u32 last_row_ = kNone;

  // The rule in hand.
  u32 number_ = 0;
  const MappingRule* rule_ = nullptr;
  std::vector<std::vector<Filler>> fillers_;  // For each slot, the edges so far that may fill it.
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
    rule.first_slot = size32(slots_);
    rule.first_pattern = std::exchange(pattern_count_, pattern_count_ + size32(rule.patterns));
    const auto ties = std::ranges::count(rule.positions, stored::MappingRelation::kSameSpan,
                                         &stored::MappingPosition::relation);
    is_local_ &= ties + 1 >= std::ssize(rule.slots) && rule.outputs.empty();
    unifier.reset();
    const Ref loaded = unifier.load(Graph(rule.graph.data()));
    for (const stored::MappingSlot& slot : rule.slots) {
      SlotTests& tests =
          slots_.emplace_back(SlotTests{static_cast<u32>(&rule - rules_.data()),
                                        Probes(unifier, unifier.get(loaded, slot.path))});
      for (const auto& [path, type] : tests.probes.tests())
        tests.numbered.emplace_back(number(path), type);
    }
    for (const stored::MappingPattern& pattern : rule.patterns) {
      slots_[rule.first_slot + pattern.slot].patterns.push_back(size32(rule.regexes));
      rule.regexes.emplace_back(pattern.regex);
      rule.pattern_paths.push_back(number(pattern.path));
    }
  }
}

std::vector<u32> Mapping::slots_open_to(Unifier& unifier, Graph graph) const {
  std::vector<u32> open;
  for (const SlotTests& slot : slots_) open.push_back(slot.probes.pass(unifier, graph));
  return open;
}

bool Mapping::may_consume(const u32* slots) const {
  for (const MappingRule& rule : rules_) {
    for (const stored::MappingSlot& slot : rule.slots) {
      if (*slots++ && slot.is_consumed) return true;
    }
  }
  return false;
}

std::vector<u32> Mapping::threats(Span<const u32*> slots, u32 edge) const {
  std::vector<u32> found;
  for (const MappingRule& rule : rules_) {
    for (u32 own = 0; own < rule.slots.size(); ++own) {
      if (!rule.slots[own].is_consumed || !slots[edge][rule.first_slot + own]) continue;
      const std::size_t before = found.size();
      for (u32 slot = 0; slot < rule.slots.size(); ++slot) {
        const std::size_t so_far = found.size();
        for (u32 other = 0; other < slots.size(); ++other) {
          if ((other == edge) == (slot == own) && slots[other][rule.first_slot + slot])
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
  application.go_to(0);
  for (u32 next = 0; next < rules_.size();) {
    const u32 jump = rules_[next].jump;
    if (application.run(next++) && jump != kNone) application.go_to(next = jump);
  }
}

}  // namespace headway
