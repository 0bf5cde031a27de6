#include "headway/pipeline/analysis.h"

#include "headway/grammar/udf.h"
#include "headway/semantics/mrs.h"
#include "headway/unification/avm.h"

namespace headway {
namespace {

template <class Features>
Text path_text(const Types& types, const Features& path) {
  Text text;
  for (const Feature feature : path)
    text.append(text.empty() ? U"" : U".").append(types.feature_names[feature]);
  return text;
}

std::vector<RepairRecord> repair_records(const Unifier& unifier,
                                         const std::vector<Repair>& repairs) {
  std::vector<RepairRecord> found;
  for (const auto& [rule, extent, lost] : repairs) {
    found.push_back({Text(rule), extent, path_text(unifier.types, lost.path),
                     Text(unifier.authored_name(lost.kept)),
                     Text(unifier.authored_name(lost.lost))});
  }
  return found;
}

Text explain(const Grammar& grammar, const Unifier& unifier, const Step& step) {
  const Clash& clash = unifier.clash;
  if (clash.left == kNone) return U"the sign is cyclic";
  if (step.is_leaf()) return U"an entry does not take its tokens and lexical rules";
  const std::vector<Feature> path(clash.reversed_path.rbegin(), clash.reversed_path.rend());
  return Text(grammar.rules[step.rule].name) + U" fails at " + path_text(grammar.types, path) +
         U": " + Text(unifier.name(clash.left)) + U" clashes with " +
         Text(unifier.name(clash.right));
}

void add_substitutions(const Grammar& grammar, const Lattice& lattice, const Tree& tree,
                       Analysis& analysis) {
  const auto type_of = [&](const Item& item) {
    return Text(grammar.types.names[grammar.entry_types[item.entry]]);
  };
  for (const ItemId id : fringe(tree)) {
    const Item& item = lattice.items[id];
    if (item.replaces != kNone)
      analysis.repairs.push_back(
          {U"lexicon", item, {}, type_of(item), type_of(lattice.items[item.replaces])});
  }
}

void add_unknown_words(const Model& model, const Lattice& lattice, const Tree& tree,
                       Analysis& analysis) {
  for (const Step& step : tree) {
    if (step.is_leaf() && model.lexicon.is_generic(lattice.items[step.item].entry) &&
        lattice.items[step.item].replaces == kNone) {
      analysis.unknown_words.push_back(spelling(lattice, lattice.items[step.item].tokens));
    }
  }
}

// Notes the sign of the wanted node, if the tree that was last built has it.
void add_sign(Worker& worker, const Lattice& lattice, const Tree& tree, const Assembly& assembly,
              const Extras& extras, Text& sign) {
  const std::vector<Extent> spans = extras.node ? extents(lattice, tree) : std::vector<Extent>();
  for (std::size_t at = 0; at < spans.size(); ++at) {
    const Text rule =
        tree[at].is_leaf() ? Text() : Text(worker.model.grammar.rules[tree[at].rule].name);
    if (*extras.node != std::tuple(spans[at].start, spans[at].end, rule)) continue;
    if (const Graph graph = worker.workspace.copier.copy(assembly.signs[at]))
      sign = write_avm(worker.workspace.unifier, graph);
  }
}

}  // namespace

std::optional<Analysis> analyze(Worker& worker, const Lattice& lattice, const Tree& tree,
                                Conditions conditions, const Extras& extras, Failure& failure) {
  const Model& model = worker.model;
  Unifier& unifier = worker.workspace.unifier;
  Assembly assembly(model.grammar, model.semantics, worker.workspace, lattice);
  assembly.forces_all = conditions == Conditions::kIdioms;
  const Ref sign = assembly.build(tree);
  if (sign == kNone) {
    failure = {assembly.failed_step, explain(model.grammar, unifier, tree[assembly.failed_step])};
    return std::nullopt;
  }
  const Extent whole = extents(lattice, tree).back();
  const RootId root = model.grammar.first_root(unifier, sign);
  if (conditions != Conditions::kIdioms && root == kNone) {
    failure = {size32(tree), U"no root condition holds"};
    return std::nullopt;
  }
  if (conditions != Conditions::kRoot && !model.semantics.idioms_hold(unifier, sign)) {
    failure = {size32(tree), U"an idiom is incomplete"};
    return std::nullopt;
  }
  if (!assembly.repairs.empty() && !model.semantics.negations_hold(unifier, sign)) {
    failure = {size32(tree), U"a repair would cut a negation off"};
    return std::nullopt;
  }
  if (root == kNone) assembly.override_root(sign, whole);

  UdfWriter udf(model.grammar, unifier, lattice, worker.token_texts);
  if (root != kNone) udf.open_root(model.grammar.roots[root].name);
  udf.write(tree);
  if (root != kNone) udf.close();
  MrsWriter mrs(model.semantics, unifier, worker.variable_texts, assembly.origins(),
                assembly.forced);
  mrs.add_sign(sign, whole);
  const bool is_licensed = assembly.repairs.empty();
  if (!is_licensed && !mrs.has_relations()) mrs.add_word(lattice.tokens.front());
  Analysis analysis{std::move(udf.text),
                    mrs.finish(is_licensed),
                    {},
                    0,
                    {},
                    repair_records(unifier, assembly.repairs),
                    {}};
  if (extras.labels)
    analysis.tree = model.labels.tree(model.grammar, unifier, assembly.signs, lattice, tree);
  add_substitutions(model.grammar, lattice, tree, analysis);
  add_unknown_words(model, lattice, tree, analysis);
  add_sign(worker, lattice, tree, assembly, extras, analysis.sign);
  return analysis;
}

Analysis join_fragments(Worker& worker, const Lattice& lattice, const std::vector<Tree>& trees,
                        const Extras& extras) {
  const Model& model = worker.model;
  Unifier& unifier = worker.workspace.unifier;
  Assembly assembly(model.grammar, model.semantics, worker.workspace, lattice);
  std::vector<std::tuple<Tree, Ref, Text>> built;
  Analysis analysis;
  for (std::vector<Tree> waiting(trees.rbegin(), trees.rend()); !waiting.empty();) {
    const Tree tree = std::move(waiting.back());
    waiting.pop_back();
    const std::size_t repairs = assembly.repairs.size();
    const bool is_partial = model.grammar.partial_step(tree.back().rule) != kNone;
    if (const Ref sign = is_partial ? kNone : assembly.build(tree); sign != kNone) {
      add_sign(worker, lattice, tree, assembly, extras, analysis.sign);
      built.emplace_back(
          tree, sign,
          extras.labels ? model.labels.tree(model.grammar, unifier, assembly.signs, lattice, tree)
                        : U"");
      continue;
    }
    assembly.repairs.resize(repairs);
    if (tree.back().is_leaf()) continue;
    for (const u32 daughter : {tree.back().right, tree.back().left}) {
      if (daughter != kNone) waiting.push_back(subtree(tree, daughter));
    }
  }

  UdfWriter udf(model.grammar, unifier, lattice, worker.token_texts);
  MrsWriter mrs(model.semantics, unifier, worker.variable_texts, assembly.origins());
  udf.open(U"fragments", {0, lattice.last_vertex()});
  u32 covered = 0;
  const auto add_words = [&](Vertex end) {
    for (u32 number = 0; number < lattice.tokens.size(); ++number) {
      const Token& token = lattice.tokens[number];
      if (token.start < covered || token.end > end) continue;
      udf.open(U"unknown_word", token);
      udf.write_terminal({&number, 1});
      udf.close();
      mrs.add_word(token);
      analysis.unknown_words.push_back(token.form);
      analysis.tree += U' ' + Labels::node(U"?", Labels::terminal(lattice, {&number, 1}));
      covered = token.end;
    }
  };
  for (const auto& [tree, sign, labelled] : built) {
    const Extent extent = extents(lattice, tree).back();
    add_words(extent.start);
    udf.write(tree);
    mrs.add_sign(sign, extent);
    add_unknown_words(model, lattice, tree, analysis);
    analysis.tree += U' ' + labelled;
    covered = extent.end;
  }
  add_words(lattice.last_vertex());
  if (!mrs.has_relations() && !lattice.tokens.empty()) mrs.add_word(lattice.tokens.front());
  udf.close();
  analysis.derivation = std::move(udf.text);
  analysis.mrs = mrs.finish(/*is_licensed=*/false);
  analysis.tree = extras.labels ? U"(\"FRAGMENTS\"" + analysis.tree + U')' : U"";
  analysis.repairs = repair_records(unifier, assembly.repairs);
  return analysis;
}

}  // namespace headway
