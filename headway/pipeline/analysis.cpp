#include "headway/pipeline/analysis.h"

#include "headway/grammar/mrs.h"

namespace headway {
namespace {

template <class Features>
Text path_text(const Types& types, const Features& path) {
  Text text;
  for (const Feature feature : path)
    text.append(text.empty() ? U"" : U".").append(types.feature_names[feature]);
  return text;
}

std::vector<RepairRecord> records(const Unifier& unifier, const std::vector<Repair>& repairs) {
  std::vector<RepairRecord> found;
  for (const auto& [rule, extent, lost] : repairs) {
    found.push_back({Text(rule), extent.from, extent.to, path_text(unifier.types, lost.path),
                     Text(unifier.name(lost.kept)), Text(unifier.name(lost.lost))});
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

}  // namespace

std::optional<Analysis> analyze(Worker& worker, const Lattice& lattice, const Tree& tree,
                                Demand demand, Failure& failure) {
  const Model& model = worker.model;
  Unifier& unifier = worker.workspace.unifier;
  Assembly assembly(model.grammar, model.semantics, worker.workspace, lattice);
  const Ref sign = assembly.build(tree);
  if (sign == kNone) {
    failure = {assembly.failed_step, explain(model.grammar, unifier, tree[assembly.failed_step])};
    return std::nullopt;
  }
  const Extent whole = extents(lattice, tree).back();
  const u32 root = model.grammar.first_root(unifier, sign);
  if (demand != Demand::kIdioms && root == kNone) {
    failure = {size32(tree), U"no root condition holds"};
    return std::nullopt;
  }
  if (demand != Demand::kRoot && !model.semantics.idioms_hold(unifier, sign)) {
    failure = {size32(tree), U"an idiom is incomplete"};
    return std::nullopt;
  }
  if (root == kNone) assembly.override_root(sign, whole);

  UdfWriter udf(model.grammar, unifier, lattice);
  if (root != kNone) udf.open_root(model.grammar.roots[root].name);
  udf.write(tree);
  if (root != kNone) udf.close();
  MrsWriter mrs(model.semantics, unifier, assembly.origins());
  mrs.add_sign(sign, whole);
  return Analysis{std::move(udf.text), mrs.finish(), 0, records(unifier, assembly.repairs)};
}

Analysis join_fragments(Worker& worker, const Lattice& lattice, const std::vector<Tree>& trees) {
  const Model& model = worker.model;
  Unifier& unifier = worker.workspace.unifier;
  Assembly assembly(model.grammar, model.semantics, worker.workspace, lattice);
  std::vector<std::pair<Tree, Ref>> built;
  for (std::vector<Tree> waiting(trees.rbegin(), trees.rend()); !waiting.empty();) {
    const Tree tree = std::move(waiting.back());
    waiting.pop_back();
    const std::size_t repairs = assembly.repairs.size();
    if (const Ref sign = assembly.build(tree); sign != kNone) {
      built.emplace_back(tree, sign);
      continue;
    }
    assembly.repairs.resize(repairs);
    if (tree.back().is_leaf()) continue;
    for (const u32 daughter : {tree.back().right, tree.back().left}) {
      if (daughter != kNone) waiting.push_back(subtree(tree, daughter));
    }
  }

  UdfWriter udf(model.grammar, unifier, lattice);
  MrsWriter mrs(model.semantics, unifier, assembly.origins());
  udf.open(U"fragments", {0, lattice.last_vertex()});
  u32 covered = 0;
  const auto add_words = [&](u32 end) {
    for (u32 number = 0; number < lattice.tokens.size(); ++number) {
      const Token& token = lattice.tokens[number];
      if (token.start < covered || token.end > end) continue;
      udf.open(U"unknown_word", token);
      udf.write_terminal({&number, 1});
      udf.close();
      mrs.add_word(token);
      covered = token.end;
    }
  };
  for (const auto& [tree, sign] : built) {
    const Extent extent = extents(lattice, tree).back();
    add_words(extent.start);
    udf.write(tree);
    mrs.add_sign(sign, extent);
    covered = extent.end;
  }
  add_words(lattice.last_vertex());
  udf.close();
  return {std::move(udf.text), mrs.finish(), 0, records(unifier, assembly.repairs)};
}

ItemRecord record(const Grammar& grammar, const Item& item) {
  std::vector<Text> rules;
  for (const u32 rule : item.rules) rules.emplace_back(grammar.rules[rule].name);
  return {item.from, item.to, Text(grammar.entry_names[item.entry]), rules};
}

}  // namespace headway
