// Chart mapping (Adolphs et al. 2008): rewrites a lattice of feature structures, rule by rule.
#pragma once

#include "headway/lexical/firings.h"
#include "headway/lexical/probes.h"
#include "headway/lexical/regex.h"

namespace headway {

// What one thread needs to make lattices.
struct LexicalSpace : Workspace {
  LexicalSpace(const Types& types, const Characters& characters)
      : Workspace(types), matcher(characters), firings(types.first_free_string) {}

  Matcher matcher;
  Firings firings;
  std::unordered_map<u64, std::vector<u32>> generics;  // The entries that each kind of token takes.
};

struct MappingLattice {
  struct Edge {
    Graph graph;
    u32 start, end;
    bool alive = true;
  };

  std::vector<Edge> edges;      // Rules append to these, and mark the ones they consume.
  std::vector<double> offsets;  // Of each vertex, in words. A split word gains vertices.
  u32 last_vertex = 0;
};

struct MappingRule {
  struct Slot {
    explicit Slot(Reader& in) : path(in.words()), consumed(in.word()) {}
    Path path;
    bool consumed;
    Probes probes;
    std::vector<std::pair<u32, Type>> tests;  // The probes, by the numbers of their paths.
  };
  struct Pattern {
    explicit Pattern(Reader& in) : slot(in.word()), path(in.words()), regex(in) {}
    u32 slot;
    Path path;
    Regex regex;
    u32 path_number = kNone;
  };
  struct Position {
    enum Relation : u32 { kSameSpan, kMeets, kPrecedes, kStartsLine, kEndsLine };
    explicit Position(Reader& in) : relation(Relation(in.word())), a(in.word()), b(in.word()) {}
    Relation relation;
    u32 a, b;
  };
  struct Piece {
    enum Case : u32 { kAsIs, kLower, kUpper };
    explicit Piece(Reader& in)
        : literal(in.text()), pattern(in.word()), group(in.word()), casing(Case(in.word())) {}
    TextView literal;
    u32 pattern, group;  // What follows the literal, unless `pattern` is kNone.
    Case casing;
  };
  struct Template {
    explicit Template(Reader& in) : path(in.words()), pieces(in.list<Piece>()) {}
    Path path;
    std::vector<Piece> pieces;
  };
  struct Output {
    explicit Output(Reader& in) : path(in.words()), anchors(in.words()), follows(in.word()) {}
    Path path;
    Span<u32> anchors;  // The slots whose span it covers.
    u32 follows;        // The output that it comes straight after, or kNone.
  };

  explicit MappingRule(Reader& in);

  TextView name;
  Graph graph;
  std::vector<Slot> slots;
  std::vector<Pattern> patterns;
  std::vector<Position> positions;
  std::vector<Template> templates;
  std::vector<Output> outputs;
};

class Mapping {
 public:
  Mapping(const Types& types, const Characters& characters, Reader in);

  // Throws LimitError if the rules make more than `max_edges` edges.
  void apply(LexicalSpace& workspace, MappingLattice& lattice, u32 max_edges) const;
  // False if no rule can consume an edge that this graph subsumes.
  bool may_consume(Unifier& unifier, Graph graph) const;
  // True if every rule looks only at edges that share one span.
  bool is_local() const { return is_local_; }

 private:
  const Characters& characters_;
  bool is_local_ = true;
  std::vector<MappingRule> rules_;
  std::vector<std::vector<Feature>> paths_;  // All that the rules test.
};

}  // namespace headway
