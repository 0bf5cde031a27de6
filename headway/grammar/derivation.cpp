#include "headway/grammar/derivation.h"

#include "headway/grammar/avm.h"

namespace headway {

Text spelling(const Lattice& lattice, Span<u32> tokens) {
  Text text;
  for (const u32 token : tokens) text += (text.empty() ? U"" : U" ") + lattice.tokens[token].form;
  return text;
}

Ref assemble(const Grammar& grammar, Unifier& unifier, const Lattice& lattice, const Item& item) {
  if (item.sign) return unifier.load(item.sign);
  std::vector<Graph> tokens;
  for (const u32 token : item.tokens) {
    if (lattice.tokens[token].graph) tokens.push_back(lattice.tokens[token].graph);
  }
  Ref sign = grammar.instantiate(unifier, item.entry);
  if (!grammar.attach_tokens(unifier, sign, tokens)) return kNone;
  for (const u32 rule : item.rules) {
    const Ref loaded = unifier.load(grammar.rules[rule].graph);
    if (!unifier.unify(grammar.daughter(unifier, loaded, 0), sign)) return kNone;
    sign = grammar.mother(unifier, loaded);
  }
  return sign;
}

bool build(const Grammar& grammar, Workspace& workspace, const Lattice& lattice, Item& item) {
  if (!item.sign && !item.refused) {
    workspace.unifier.reset();
    item.sign = workspace.keep(assemble(grammar, workspace.unifier, lattice, item));
    item.refused = !item.sign;
  }
  return !item.refused;
}

Tree subtree(const Tree& tree, u32 top) {
  u32 first = top;
  while (!tree[first].is_leaf()) first = tree[first].left;
  Tree part(tree.begin() + first, tree.begin() + top + 1);
  for (Step& step : part) {
    if (!step.is_leaf()) step.left -= first;
    if (step.right != kNone) step.right -= first;
  }
  return part;
}

std::vector<u32> fringe(const Tree& tree) {
  std::vector<u32> items;
  for (const Step& step : tree) {
    if (step.is_leaf()) items.push_back(step.left);
  }
  return items;
}

std::vector<Extent> extents(const Lattice& lattice, const Tree& tree) {
  std::vector<Extent> found;
  for (const Step& step : tree) {
    const Extent left = step.is_leaf() ? Extent(lattice.items[step.left]) : found[step.left];
    found.push_back(step.right == kNone ? left : left.through(found[step.right]));
  }
  return found;
}

u64 signature(const Item& item) {
  u64 hash = mix(mix(item.entry, item.start), item.end);
  for (const u32 rule : item.rules) hash = mix(hash, rule);
  return hash;
}

std::vector<u64> signatures(const Lattice& lattice, const Tree& tree) {
  std::vector<u64> found;
  for (const Step& step : tree) {
    const u64 right = step.right == kNone ? 0 : found[step.right];
    found.push_back(step.is_leaf() ? signature(lattice.items[step.left])
                                   : signature(step.rule, found[step.left], right));
  }
  return found;
}

void UdfWriter::open_root(TextView name) {
  text += U'(';
  text += name;
}

void UdfWriter::open(TextView name, const Extent& extent) {
  text += (text.empty() ? U"(" : U" (") + decimal(++node_count_) + U' ';
  text += name;
  text += U" 0 " + decimal(extent.start) + U' ' + decimal(extent.end);
}

void UdfWriter::write_terminal(Span<u32> tokens) {
  text += U" (";
  append_quoted(text, spelling(lattice_, tokens));
  for (const u32 token : tokens) {
    const Graph graph = lattice_.tokens[token].graph;
    if (!graph) continue;
    text += U' ' + decimal(token) + U' ';
    append_quoted(text, write_avm(unifier_, graph));
  }
  close();
}

void UdfWriter::write(const Tree& tree, const std::vector<Extent>& spans, u32 index) {
  const Step& step = tree[index];
  if (step.is_leaf()) {
    const Item& item = lattice_.items[step.left];
    for (auto rule = item.rules.rbegin(); rule != item.rules.rend(); ++rule) {
      open(grammar_.rules[*rule].name, item);
    }
    open(grammar_.entry_names[item.entry], item);
    write_terminal(item.tokens);
    text.append(item.rules.size(), U')');
  } else {
    open(grammar_.rules[step.rule].name, spans[index]);
    write(tree, spans, step.left);
    if (step.right != kNone) write(tree, spans, step.right);
  }
  close();
}

}  // namespace headway
