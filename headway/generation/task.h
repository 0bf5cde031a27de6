// What the stages of generating from one MRS share: its seeds, the signs that have been derived
// from them, and which steps the grammar allows.
#pragma once

#include <deque>

#include "headway/approx/forest.h"
#include "headway/generation/ranking/count_model.h"
#include "headway/generation/skolems.h"
#include "headway/support/budget.h"

namespace headway {

using SignId = u32;  // Indexes `Task::signs`.
using CellId = u32;  // Indexes `Task::cells`. The cell 0 covers nothing.

// A set of the input's parts, which an edge covers where a parser's covers a span.
struct Cell {
  Coverage coverage;
  VariableSet links;  // Its variables. A hole counts as the label below it.
  VariableSet open;   // Those of its variables that the rest of the input has too.
  // Its links, and those of the clauses that it lacks. "Can" shares no variable with "you", and
  // joins it all the same.
  VariableSet reach;
};

// Phrases that differ only in their words share a sign, and so the work of unifying it.
struct Sign {
  Graph graph;
  std::vector<VariableNode> variables;
  VariableSet accessible;
  VariableId index;
  // The step that made it sealed a variable off, although the words do not give all its properties.
  bool drops_properties;
  std::vector<u32> offers = {};  // To the quick check.
  const u32* slots = nullptr;    // Those that pass it.
};

// A subtree, as the steps above it and their costs see it.
struct Subtree {
  CellId cell;
  SignId sign;
  Summary summary;
  RuleId producer = kNone;
  SeedId stem = kNone;  // Its entry, for as long as no rule has changed the spelling.
  PartId head = kNone;  // The main relation of its head word, or else of that word's complement.
  Key below = 0;        // The label of its head daughter.
};

// A place for a phrase: as a daughter of a rule, or with kAccept as the root.
struct Slot {
  SeedId rule;
  u32 place;
  float cost = 0;
};

// What a model brings to every task.
struct GenerationGrammar {
  const Grammar& grammar;
  const Semantics& semantics;
  const stored::Generation& settings;
  const CountModel& counts;
};

class Task : public GenerationGrammar {
 public:
  Task(const GenerationGrammar& model, const Restrictor& restrictor, Workspace& workspace,
       SlotCheck& slot_check, const Meaning& meaning, std::vector<Seed> seeds, bool strict);

  // A seed's sign or rule, with its semantics. It is made when first asked for, and may be null.
  Graph graph(SeedId seed) { return instance(seed).graph; }
  // Starts afresh and applies a rule to stored signs. Returns the mother, or kNone.
  Ref apply(SeedId seed, Graph left, Graph right);
  // The first root condition that a sign meets, or kNone. It starts afresh, and leaves the sign in
  // `loaded` with the input's hook unified in.
  RootId root(Graph sign, Ref& loaded);

  CellId cell_of(const Coverage& coverage);
  bool is_lexical(SeedId rule) const { return grammar.rules[seeds[rule].id].is_lexical; }
  // The sign that a seed makes of its daughters' signs, or kNone. It is remembered.
  SignId derive(SeedId seed, SignId left, SignId right, Budget& budget);
  bool is_derived(SeedId seed, SignId left, SignId right) const {
    return derived_.find(mix(mix(seed, left), right)) != Memo::kAbsent;
  }
  // Whether one sign is at least as general as another.
  bool subsumes(SignId general, SignId specific);
  // Index accessibility filtering: a variable that is sealed off can never be shared.
  bool is_accessible(SignId sign, CellId cell) const {
    return (cells[cell].open & ~signs[sign].accessible).none();
  }
  Subtree mother(SeedId seed, const Subtree* left, const Subtree* right, SignId sign,
                 CellId cell) const;

  // Lists the slots that pass the quick check. With `needs_links`, here and in `joined`, daughters
  // and rules must be connected by variables.
  void list_slots(const Subtree& phrase, bool needs_links, std::vector<Slot>& out);
  // What a binary rule covers with two daughters, or nothing if it may not join them.
  std::optional<Coverage> joined(SeedId rule, CellId left, CellId right, bool needs_links) const;

  Workspace& workspace;
  const Meaning& meaning;
  Skolems skolems;
  std::vector<Seed> seeds;
  std::vector<NamedGraph> roots;  // Those for generation come first.

  Coverage required;
  VariableSet hook;  // The top and the index must stay accessible to the end.
  std::deque<Cell> cells;
  std::vector<CellId> seed_cells;
  std::vector<Sign> signs;

 private:
  // What a rule, given its head daughter, demands of the other one.
  struct Demands {
    Span<u32> types;
    VariableId index;
  };

  // A seed's graph, once it has been made.
  struct Instance {
    Graph graph;
    std::vector<VariableNode> variables;
  };

  const Instance& instance(SeedId seed);
  Ref load(Graph graph, Span<VariableNode> variables);
  bool load_with(SeedId seed, u32 place, SignId daughter, Ref& loaded);
  Ref join(SeedId seed, SignId left, SignId right);
  SignId keep_sign(Ref made, Budget& budget);
  const Sign& checked(SignId sign);

  const Restrictor& restrictor_;
  SlotCheck& slot_check_;
  Subsumption subsumption_;
  std::vector<VariableSet> links_;                   // Of each part.
  std::vector<VariableSet> clauses_;                 // Of the clauses that each part takes.
  std::vector<std::vector<SeedId>> seeds_of_rules_;  // Of each rule.
  std::vector<std::optional<Instance>> instances_;
  std::vector<VariableNode> in_hand_;  // Those in the scratch space.
  std::unordered_map<Coverage, CellId> cell_index_;
  Memo sign_index_, derived_, demands_index_;  // By a hash; by a step; by a rule with its head.
  std::vector<Demands> demands_;
  std::vector<u32> scratch_;
};

}  // namespace headway
