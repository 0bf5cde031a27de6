// Applies rules in turn, each until it no longer matches. Edges are taken in order of age, and each
// is tried with all that are older, so every combination is tried once and outputs get their turn.
//
// An edge passes the cheap tests of few rules. It waits for the next of those, and no other rule
// looks at it.
#pragma once

#include "headway/lexical/mapping/tester.h"

namespace headway {

class Mapping::Application {
  using Edge = MappingLattice::Edge;

 public:
  Application(const Mapping& mapping, LexicalSpace& workspace, MappingLattice& lattice,
              u32 max_edges)
      : mapping_(mapping),
        workspace_(workspace),
        unifier_(workspace.unifier),
        mapping_cache_(workspace.mapping_cache),
        tester_(mapping, workspace),
        waiting_(workspace.waiting),
        lattice_(lattice),
        max_edges_(max_edges) {
    waiting_.resize(std::max(waiting_.size(), mapping.rules_.size()));
  }

  // Applies the rules that come before `first_local_` to the whole lattice.
  void map_across_spans() {
    const u32 end = mapping_.first_local_;
    go_to(0, end, live_edges());
    for (u32 next = 0; next < end;) {
      const u32 jump = mapping_.rules_[next].jump;
      if (run(next++) && jump != kNone) go_to(next = jump, end, live_edges());
    }
  }

  // Applies the others to each span by itself.
  void map_each_span() {
    if (mapping_.first_local_ == mapping_.rules_.size()) return;
    std::vector<u32> edges = live_edges();
    const auto span = [&](u32 at) {
      return std::pair(lattice_.edges[at].start, lattice_.edges[at].end);
    };
    std::ranges::sort(edges, {}, [&](u32 edge) { return std::pair(span(edge), edge); });
    for (auto first = edges.begin(), last = first; first != edges.end(); first = last) {
      while (last != edges.end() && span(*last) == span(*first)) ++last;
      workspace_.deadline.check();
      if (!replay({first, last})) record({first, last});
    }
  }

 private:
  struct Filler {
    u32 edge, start, end;
  };

  std::vector<u32> live_edges() const {
    std::vector<u32> found;
    for (u32 edge = 0; edge < lattice_.edges.size(); ++edge) {
      if (lattice_.edges[edge].alive) found.push_back(edge);
    }
    return found;
  }

  // Numbers the strings of a span's edges in `met_`, and returns their key among the traces.
  u64 key_of(Span<u32> edges) {
    met_.clear();
    u64 key = address_key(&mapping_);
    for (const u32 number : edges) {
      const Edge& edge = lattice_.edges[number];
      key = mix(key, u64{edge.value.shape} << 32 | (edge.word - lattice_.edges[edges[0]].word));
      for (const Type string : edge.value.strings) key = mix(key, met_.number(string));
    }
    return key;
  }

  bool replay(Span<u32> edges) {
    const auto answer = [&](const Question& question, Span<Type> subjects) -> u32 {
      if (question.is_template) return tester_.filled_in(question.rule, question.number, subjects);
      return tester_.matches(question.rule, question.number, subjects[0]);
    };
    const Remains* remains = workspace_.traces.follow(key_of(edges), met_, answer);
    if (!remains) return false;
    count_edges(remains->made);
    const Edge first = lattice_.edges[edges[0]];
    for (std::size_t at = 0; at < edges.size(); ++at)
      lattice_.edges[edges[at]].alive = remains->is_alive[at];
    for (const Remains::Output& output : remains->outputs) {
      const std::span<Type> strings = workspace_.arena.keep(output.strings);
      for (Type& string : strings) string = met_.string(string);
      lattice_.edges.push_back(
          {{output.shape, strings}, first.start, first.end, true, first.word + output.word});
    }
    return true;
  }

  void record(Span<u32> edges) {
    const u32 before = size32(lattice_.edges), end = size32(mapping_.rules_);
    Trace trace;
    tester_.trace = &trace;
    go_to(mapping_.first_local_, end, edges);
    for (u32 rule = mapping_.first_local_; rule < end; ++rule) run(rule);
    tester_.trace = nullptr;

    Remains remains{{}, {}, size32(lattice_.edges) - before};
    for (const u32 edge : edges) remains.is_alive.push_back(lattice_.edges[edge].alive);
    for (const auto& [value, from, to, alive, word] : Span<Edge>(lattice_.edges).subspan(before)) {
      if (!alive) continue;
      const std::vector<Type> strings(value.strings.begin(), value.strings.end());
      remains.outputs.push_back({value.shape, strings, word - lattice_.edges[edges[0]].word});
    }
    const u64 key = key_of(edges);
    workspace_.traces.add(key, met_, std::move(trace), std::move(remains));
  }

  void count_edges(u32 count) {
    if ((edge_count_ += count) > max_edges_)
      throw LimitError("the grammar's chart mapping made too many tokens");
  }

  // Makes `rule` the next for some edges. They will not wait for those from `end` on.
  void go_to(u32 rule, u32 end, Span<u32> edges) {
    for (u32 each = 0; each < end; ++each) waiting_[each].clear();
    end_slot_ = mapping_.first_slot(end);
    tester_.make_room_for_shapes();
    for (const u32 edge : edges) schedule(edge, rule);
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

  // Has an edge wait for the first rule from this one on in which it may fill a slot.
  void schedule(u32 edge, u32 rule) {
    if (!lattice_.edges[edge].alive) return;
    const u32 slot =
        tester_.next_slot(lattice_.edges[edge].value, mapping_.first_slot(rule), end_slot_);
    if (slot < end_slot_) waiting_[mapping_.slots_[slot].rule].push_back(edge);
  }

  void try_edge(u32 edge) {
    if (chosen_.size() == 1) {
      chosen_[0] = edge;
      if (is_placed()) fire();
      return;
    }
    for (u32 slot = 0; slot < chosen_.size() && lattice_.edges[edge].alive; ++slot) {
      if (!tester_.may_fill(rule_->first_slot + slot, lattice_.edges[edge].value)) continue;
      chosen_[slot] = edge;
      extend(0);
      chosen_[slot] = kNone;
      fillers_[slot].push_back({edge, lattice_.edges[edge].start, lattice_.edges[edge].end});
    }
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

  Type string_of(u32 number) {
    subjects_.clear();
    for (const stored::MappingPiece& piece : rule_->templates[number].pieces) {
      if (piece.pattern == kNone) continue;
      const Shaped& value = inputs_[rule_->patterns[piece.pattern].slot];
      subjects_.push_back(tester_.subject(rule_->pattern_paths[piece.pattern], value));
    }
    return tester_.filled_in(number_, number, subjects_);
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
    for (u32 form = 0; form < rule_->templates.size(); ++form) strings_.push_back(string_of(form));
    const bool applies = mapping_cache_.recall(address_key(rule_), inputs_, strings_,
                                               workspace_.arena, values_, [&] { return unify(); });
    // A rule that fills in a default matches its own output, and then changes nothing.
    const bool sees_only_shape = inputs_.size() == 1 && rule_->patterns.empty() && strings_.empty();
    if (sees_only_shape && (!applies || values_ == inputs_))
      return tester_.rule_out(rule_->first_slot, inputs_[0].shape);
    if (!applies) return;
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
    tester_.make_room_for_shapes();
    count_edges(size32(outputs_));
    for (const Edge& output : outputs_) {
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
  LexicalSpace& workspace_;
  Unifier& unifier_;
  MappingCache& mapping_cache_;
  Tester tester_;
  std::vector<std::vector<u32>>& waiting_;
  MappingLattice& lattice_;
  u32 max_edges_, edge_count_ = size32(lattice_.edges);
  u32 end_slot_ = 0;
  Numbering met_{unifier_.types.first_free_string};

  // The rule in hand.
  u32 number_ = 0;
  const MappingRule* rule_ = nullptr;
  std::vector<std::vector<Filler>> fillers_;  // For each slot, the edges so far that may fill it.
  std::vector<u32> chosen_;
  std::vector<Shaped> inputs_, values_;
  std::vector<Type> strings_, subjects_;
  std::vector<Edge> outputs_;
};

}  // namespace headway
