#include "headway/treebank/gold.h"

#include <numeric>

#include "headway/semantics/assembly.h"
#include "headway/unification/avm.h"

namespace headway {

GoldTree::GoldTree(const Grammar& grammar, Arena& arena, const std::vector<GoldNode>& nodes) {
  std::vector<u32> stack;
  for (const GoldNode& node : nodes) {
    if (node.daughters == 0) {
      const EntryId entry = grammar.entry_names.find(node.name);
      if (entry == kNone) throw GoldError{U"the grammar has no entry " + node.name};
      stack.push_back(size32(tree));
      tree.push_back(Step::leaf(size32(lattice.items)));
      lattice.items.push_back({node.extent, entry, {}, {}, {}});
      entries.push_back(&node);
      continue;
    }
    const RuleId rule = grammar.find_rule(node.name);
    if (rule == kNone) throw GoldError{U"the grammar has no rule " + node.name};
    // A longer rule is a chain of steps, and this is its last.
    RuleId first = rule;
    while (grammar.rules[first].continues != kNone) first = grammar.rules[first].continues;
    if (grammar.rules[first].arity + (rule - first) != node.daughters ||
        stack.size() < node.daughters) {
      throw GoldError{node.name + U" has the wrong number of daughters"};
    }
    if (grammar.rules[rule].is_lexical) {
      if (!tree.back().is_leaf()) throw GoldError{node.name + U" is a lexical rule over a phrase"};
      Span<u32>& chain = lattice.items.back().rules;
      std::vector<u32> longer(chain.begin(), chain.end());
      longer.push_back(rule);
      chain = arena.keep(longer);
      continue;
    }
    const std::size_t base = stack.size() - node.daughters;
    for (RuleId step = first; step <= rule; ++step) {
      tree.push_back(
          {step, stack[base], node.daughters == 1 ? kNone : stack[base + 1 + (step - first)]});
      stack[base] = size32(tree) - 1;
    }
    stack.resize(base + 1);
  }
  if (stack.size() != 1) throw GoldError{U"the derivation is not one tree"};
  // The steps of a longer rule came after all its daughters, which is not post-order.
  tree = subtree(tree, stack[0]);
}

void read_tokens(Worker& worker, GoldTree& gold) {
  Workspace& workspace = worker.workspace;
  Unifier& unifier = workspace.unifier;
  Lattice& lattice = gold.lattice;
  for (u32 number = 0; number < lattice.items.size(); ++number) {
    Item& item = lattice.items[number];
    const GoldNode& node = *gold.entries[number];
    const bool has_structures = !node.tokens.empty() && !worker.model.grammar.tokens_path.empty();
    std::vector<u32> tokens(has_structures ? node.tokens.size() : 1);
    std::iota(tokens.begin(), tokens.end(), size32(lattice.tokens));
    item.tokens = workspace.arena.keep(tokens);
    for (std::size_t i = 0; i < tokens.size(); ++i) {
      Token& token = lattice.tokens.emplace_back(Token{item, node.form, {}});
      // ACE records a token's offsets even where the grammar has no token structures.
      if (!has_structures) break;
      unifier.reset();
      token.graph = workspace.keep(read_avm(unifier, node.tokens[i]));
      if (!token.graph) throw GoldError{U"a token of " + node.name + U" is not well-formed"};
      worker.model.token_mapper.read(unifier, token);
    }
  }
}

Inspection inspect(Worker& worker, const GoldTree& gold,
                   const std::vector<std::vector<Text>>& paths) {
  const Semantics& semantics = worker.model.semantics;
  Unifier& unifier = worker.workspace.unifier;
  const Types& types = unifier.types;
  Assembly assembly(worker.model.grammar, semantics, worker.workspace, gold.lattice);
  const Ref top = assembly.build(gold.tree);
  if (top == kNone) throw GoldError{U"the derivation does not unify"};
  const auto at = [&](Ref node, const auto& path) {
    node = unifier.get(node, path);
    return node == kNone ? kNone : unifier.find(node);
  };
  std::vector<std::vector<Feature>> numbered;
  for (const std::vector<Text>& path : paths) {
    numbered.emplace_back();
    for (const Text& feature : path) numbered.back().push_back(types.feature_names.find(feature));
  }

  Inspection found;
  for (std::size_t step = 0; step < gold.tree.size(); ++step) {
    auto& values = found.values.emplace_back();
    for (const Path path : numbered) {
      const Ref value = at(assembly.signs[step], path);
      values.push_back(value == kNone ? Inspection::Value()
                                      : std::pair(Text(unifier.name(unifier.type(value))), value));
    }
    if (!gold.tree[step].is_leaf()) continue;
    auto& relations = found.relations.emplace_back();
    for (const Ref relation :
         Semantics::members(unifier, assembly.signs[step], semantics.lexical_rels)) {
      const Ref predicate = at(relation, semantics.pred);
      if (predicate == kNone) continue;
      auto& roles = relations.emplace_back(unifier.name(unifier.type(predicate)), 0).second;
      for (const Feature role : types.features[unifier.type(relation)]) {
        if (role != semantics.pred && !contains(semantics.hidden_roles, role)) {
          roles.emplace_back(types.feature_names[role], at(relation, role));
        }
      }
    }
  }
  for (const Ref scope : Semantics::members(unifier, top, semantics.hcons)) {
    found.scopes.emplace_back(at(scope, semantics.harg), at(scope, semantics.larg));
  }
  return found;
}

bool is_instance(const Item& item, const Item& wanted) {
  const bool is_there = wanted.from >= 0 ? item.from == wanted.from && item.to == wanted.to
                                         : item.start == wanted.start && item.end == wanted.end;
  return is_there && item.entry == wanted.entry && std::ranges::equal(item.rules, wanted.rules);
}

// One gold item may be in the lattice several times, with different tokens, of which only some
// fit the tree. So each gold step gets the list of all its distinct instances.
std::optional<Tree> align(Cfg& cfg, const GoldTree& gold, const Lattice& lattice) {
  struct Instance {
    Symbol symbol;
    Vertex start, end;
    u32 left, right;  // The instances of its daughters.
    ItemId item = kNone;
  };
  std::vector<std::vector<Instance>> found(gold.tree.size());
  for (std::size_t at = 0; at < gold.tree.size(); ++at) {
    const Step& step = gold.tree[at];
    const auto add = [&](const Instance& made) {
      const auto is_same = [&](const Instance& other) {
        return other.symbol == made.symbol && other.start == made.start && other.end == made.end;
      };
      if (made.symbol != kNone && std::ranges::none_of(found[at], is_same))
        found[at].push_back(made);
    };
    if (step.is_leaf()) {
      const Item& wanted = gold.lattice.items[step.item];
      for (u32 number = 0; number < lattice.items.size(); ++number) {
        const Item& item = lattice.items[number];
        if (is_instance(item, wanted)) {
          add({cfg.terminal(item), item.start, item.end, kNone, kNone, number});
        }
      }
      continue;
    }
    for (u32 i = 0; i < found[step.left].size(); ++i) {
      const Instance& left = found[step.left][i];
      if (step.right == kNone)
        add({cfg.mother(step.rule, left.symbol), left.start, left.end, i, kNone});
      for (u32 j = 0; step.right != kNone && j < found[step.right].size(); ++j) {
        const Instance& right = found[step.right][j];
        if (left.end != right.start) continue;
        add({cfg.mother(step.rule, left.symbol, right.symbol), left.start, right.end, i, j});
      }
    }
  }

  const auto top = std::ranges::find_if(found.back(), [&](const Instance& instance) {
    return instance.start == 0 && instance.end == lattice.last_vertex() &&
           cfg.root(instance.symbol) != kNone;
  });
  if (top == found.back().end()) return std::nullopt;
  Tree tree = gold.tree;
  std::vector<const Instance*> chosen(tree.size(), &*top);
  for (std::size_t at = tree.size(); at-- > 0;) {
    Step& step = tree[at];
    if (step.is_leaf()) {
      step.item = chosen[at]->item;
      continue;
    }
    chosen[step.left] = &found[step.left][chosen[at]->left];
    if (step.right != kNone) chosen[step.right] = &found[step.right][chosen[at]->right];
  }
  return tree;
}

}  // namespace headway
