// A guiding forest, with all that the parser's features look at.
#pragma once

#include "headway/guide/stack.h"

namespace headway {

struct Guide {
  // Read off a node's symbol.
  struct Sign {
    Key category, valence;
  };
  // What a branch does. `kind` is shared by all shifts, all unary rules and so on.
  struct Action {
    Key label, kind;
    u32 head;         // The daughter that is the head.
    LexemeId lexeme;  // For a shift.
  };
  // The words on either side of a vertex, and the commas before it.
  struct Boundary {
    Key word_before, tag_before, word_after, tag_after;
    u32 commas;
  };

  Forest forest;
  std::vector<Sign> signs;      // For each node.
  std::vector<Action> actions;  // For each branch.
  std::vector<Lexeme> lexemes;
  std::vector<Boundary> boundaries;
};

// Makes the guides of one grammar.

class GuideMaker {
 public:
  GuideMaker(const Grammar& grammar, const NameKeys& names, const stored::GuidePaths& paths)
      : keys(names),
        grammar_(grammar),
        category_paths_(paths.category),
        valence_paths_(paths.valence) {}

  Guide operator()(Forest forest, const Cfg& cfg, const Lattice& lattice,
                   const Observation& seen) const;
  Guide::Sign sign(Graph graph) const {
    return {read(graph, category_paths_), read(graph, valence_paths_)};
  }

  // False if two signs clash at the first of the paths that give their category.
  bool may_share_category(Unifier& unifier, Graph a, Graph b) const {
    if (category_paths_.empty()) return false;
    const Type first = grammar_.types.type_at(a, category_paths_[0]),
               second = grammar_.types.type_at(b, category_paths_[0]);
    return first != kNone && second != kNone && unifier.meet(first, second) != kNone;
  }

  const NameKeys& keys;

 private:
  Key read(Graph sign, const std::vector<Path>& paths) const;

  const Grammar& grammar_;
  std::vector<Path> category_paths_, valence_paths_;
};

}  // namespace headway
