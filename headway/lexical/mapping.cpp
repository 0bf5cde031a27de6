#include "headway/lexical/mapping.h"

namespace headway {
namespace {

using Edge = MappingLattice::Edge;

bool matches(const Unifier& unifier, Matcher& matcher, const MappingRule::Pattern& pattern,
             Graph graph) {
  const Type type = unifier.types.type_at(graph, pattern.path);
  return type != kNone && unifier.types.is_string(type) &&
         matcher.search(pattern.regex, unifier.name(type));
}

// Applies one rule until it no longer matches. Edges are taken in order of age, and each is tried
// with all that are older, so every combination is tried once and outputs get their turn.
class Application {
 public:
  Application(const MappingRule& rule, const Characters& characters, LexicalSpace& workspace,
              MappingLattice& lattice)
      : rule_(rule),
        characters_(characters),
        workspace_(workspace),
        unifier_(workspace.unifier),
        matcher_(workspace.matcher),
        firings_(workspace.firings),
        lattice_(lattice),
        fillers_(rule.slots.size()),
        chosen_(rule.slots.size(), kNone) {}

  void run(u32 max_edges) {
    for (u32 edge = 0; edge < lattice_.edges.size(); ++edge) {
      if (edge > max_edges) throw LimitError("the grammar's chart mapping made too many tokens");
      for (u32 slot = 0; slot < fillers_.size() && lattice_.edges[edge].alive; ++slot) {
        if (!rule_.may_fill(unifier_, matcher_, slot, lattice_.edges[edge].graph)) continue;
        chosen_[slot] = edge;
        extend(0);
        chosen_[slot] = kNone;
        fillers_[slot].push_back(edge);
      }
    }
  }

 private:
  bool holds(const MappingRule::Position& position) const {
    if (chosen_[position.a] == kNone || chosen_[position.b] == kNone) return true;
    const Edge &a = lattice_.edges[chosen_[position.a]], &b = lattice_.edges[chosen_[position.b]];
    switch (position.relation) {
      case MappingRule::Position::kSameSpan:
        return a.start == b.start && a.end == b.end;
      case MappingRule::Position::kMeets:
        return a.end == b.start;
      case MappingRule::Position::kPrecedes:
        return lattice_.offsets[a.end] <= lattice_.offsets[b.start];
      case MappingRule::Position::kStartsLine:
        return a.start == 0;
      case MappingRule::Position::kEndsLine:
        return a.end == lattice_.last_vertex;
    }
    return false;
  }

  bool chosen_alive() const {
    return std::ranges::all_of(chosen_,
                               [&](u32 e) { return e == kNone || lattice_.edges[e].alive; });
  }

  void extend(u32 slot) {
    if (!std::ranges::all_of(rule_.positions, [&](const auto& p) { return holds(p); })) return;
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

  Text fill_in(const MappingRule::Template& form) {
    Text text;
    for (const MappingRule::Piece& piece : form.pieces) {
      text += piece.literal;
      if (piece.pattern == kNone) continue;
      const MappingRule::Pattern& pattern = rule_.patterns[piece.pattern];
      matches(unifier_, matcher_, pattern, lattice_.edges[chosen_[pattern.slot]].graph);
      for (const char32_t c : matcher_.group(piece.group)) {
        text += piece.casing == piece.kLower   ? characters_.lower(c)
                : piece.casing == piece.kUpper ? characters_.upper(c)
                                               : c;
      }
    }
    return text;
  }

  bool unify() {
    unifier_.reset();
    const Ref rule = unifier_.load(rule_.graph);
    for (u32 slot = 0; slot < inputs_.size(); ++slot) {
      const Ref place = unifier_.get(rule, rule_.slots[slot].path);
      if (!unifier_.unify(place, unifier_.load(inputs_[slot]))) return false;
    }
    for (u32 i = 0; i < strings_.size(); ++i) {
      if (!unifier_.constrain(unifier_.get(rule, rule_.templates[i].path), strings_[i]))
        return false;
    }
    for (const MappingRule::Output& output : rule_.outputs) {
      const Graph graph = workspace_.keep(unifier_.get(rule, output.path));
      if (!graph) return false;
      graphs_.push_back(graph);
    }
    return true;
  }

  void fire() {
    inputs_.clear();
    strings_.clear();
    graphs_.clear();
    for (const u32 edge : chosen_) inputs_.push_back(lattice_.edges[edge].graph);
    for (const auto& form : rule_.templates) strings_.push_back(unifier_.string(fill_in(form)));
    if (!firings_.recall(&rule_, inputs_, strings_, workspace_.arena, graphs_,
                         [&] { return unify(); })) {
      return;
    }
    outputs_.clear();
    for (std::size_t i = 0; i < graphs_.size(); ++i)
      outputs_.push_back(place(rule_.outputs[i], graphs_[i], outputs_));

    // An edge that comes out as it went in stays the same edge, or the rule would never stop.
    for (u32 slot = 0; slot < chosen_.size(); ++slot) {
      Edge& edge = lattice_.edges[chosen_[slot]];
      const auto is_same = [&](const Edge& output) {
        return output.start == edge.start && output.end == edge.end && output.graph == edge.graph;
      };
      if (std::erase_if(outputs_, is_same) == 0 && rule_.slots[slot].consumed) edge.alive = false;
    }
    lattice_.edges.insert(lattice_.edges.end(), outputs_.begin(), outputs_.end());
  }

  Edge place(const MappingRule::Output& output, Graph graph, std::vector<Edge>& earlier) {
    std::vector<double>& offsets = lattice_.offsets;
    Edge edge = lattice_.edges[chosen_[output.anchors[0]]];
    edge.graph = graph;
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

  const MappingRule& rule_;
  const Characters& characters_;
  Workspace& workspace_;
  Unifier& unifier_;
  Matcher& matcher_;
  Firings& firings_;
  MappingLattice& lattice_;
  std::vector<std::vector<u32>> fillers_;  // For each slot, the edges so far that may fill it.
  std::vector<u32> chosen_;
  std::vector<Graph> inputs_, graphs_;
  std::vector<Type> strings_;
  std::vector<Edge> outputs_;
};

}  // namespace

MappingRule::MappingRule(Reader& in)
    : name(in.text()),
      graph(in.words().data()),
      slots(in.list<Slot>()),
      patterns(in.list<Pattern>()),
      positions(in.list<Position>()),
      templates(in.list<Template>()),
      outputs(in.list<Output>()) {}

bool MappingRule::may_fill(Unifier& unifier, Matcher& matcher, u32 slot, Graph filler) const {
  const auto holds = [&](const Pattern& pattern) {
    return pattern.slot != slot || matches(unifier, matcher, pattern, filler);
  };
  return std::ranges::all_of(patterns, holds) && slots[slot].probes.pass(unifier, filler);
}

Mapping::Mapping(const Types& types, const Characters& characters, Reader in)
    : characters_(characters), rules_(in.list<MappingRule>()) {
  Unifier unifier(types);
  for (MappingRule& rule : rules_) {
    const auto ties = std::ranges::count(rule.positions, MappingRule::Position::kSameSpan,
                                         &MappingRule::Position::relation);
    is_local_ &= ties + 1 >= std::ssize(rule.slots);
    unifier.reset();
    const Ref loaded = unifier.load(rule.graph);
    for (MappingRule::Slot& slot : rule.slots) {
      slot.probes = Probes(unifier, unifier.get(loaded, slot.path));
    }
  }
}

bool Mapping::may_consume(Unifier& unifier, Graph graph) const {
  const auto takes = [&](const MappingRule::Slot& slot) {
    return slot.consumed && slot.probes.pass(unifier, graph);
  };
  return std::ranges::any_of(
      rules_, [&](const auto& rule) { return std::ranges::any_of(rule.slots, takes); });
}

void Mapping::apply(LexicalSpace& workspace, MappingLattice& lattice, u32 max_edges) const {
  for (const MappingRule& rule : rules_) {
    Application(rule, characters_, workspace, lattice).run(max_edges);
  }
}

}  // namespace headway
