// A guiding forest, with all that the parser's features look at.
#pragma once

#include "headway/supertag/supertagger.h"

namespace headway {

struct Guide {
  // Read off a node's symbol.
  struct Sign {
    Key category, valence;
  };
  struct Lexeme {
    Key word = 0, tag = 0, type = 0, supertag = 0, entry = 0;
    u32 position = 0;
    u64 signature = 0;
  };
  // What a branch does. `kind` is shared by all shifts, all unary rules and so on.
  struct Action {
    Key label, kind;
    u32 head;    // The daughter that is the head.
    u32 lexeme;  // For a shift.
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

Guide::Lexeme lexeme_of(const Lattice& lattice, const Observation& seen, u32 item);

class GuideMaker {
 public:
  GuideMaker(const Grammar& grammar, const NameKeys& names, Reader in)
      : keys(names), grammar_(grammar), category_paths_(in.rows()), valence_paths_(in.rows()) {}

  Guide operator()(Forest forest, const Cfg& cfg, const Lattice& lattice,
                   const Observation& seen) const;
  Guide::Sign sign(Graph graph) const {
    return {read(graph, category_paths_), read(graph, valence_paths_)};
  }

  const NameKeys& keys;

 private:
  Key read(Graph sign, const std::vector<Path>& paths) const;

  const Grammar& grammar_;
  std::vector<Path> category_paths_, valence_paths_;
};

}  // namespace headway
