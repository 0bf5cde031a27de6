#include "headway/grammar/udf.h"

#include "headway/unification/avm.h"

namespace headway {

void UdfWriter::open_root(TextView name) {
  text += U'(';
  text += name;
}

void UdfWriter::open(TextView name, const Extent& extent) {
  text += (text.empty() ? U"(" : U" (") + decimal(++node_count_) + U' ';
  text += name;
  text += U" 0 " + decimal(extent.start) + U' ' + decimal(extent.end);
}

void UdfWriter::write_terminal(Span<TokenId> tokens) {
  text += U" (";
  append_quoted(text, spelling(lattice_, tokens));
  for (const TokenId token : tokens) {
    const Graph graph = lattice_.tokens[token].graph;
    if (!graph) continue;
    text += U' ' + decimal(token) + U' ';
    append_quoted(text, write_avm(unifier_, graph));
  }
  close();
}

void UdfWriter::write(const Tree& tree, const std::vector<Extent>& spans, StepId index) {
  const Step& step = tree[index];
  if (step.is_leaf()) {
    const Item& item = lattice_.items[step.item];
    for (auto rule = item.rules.rbegin(); rule != item.rules.rend(); ++rule) {
      open(grammar_.rules[*rule].name, item);
    }
    open(grammar_.entry_names[item.entry], item);
    write_terminal(item.tokens);
    text.append(item.rules.size(), U')');
  } else {
    // The daughters of a partial phrase belong to the rule above it.
    const bool is_shown = !grammar_.rules[step.rule].builds_partial();
    if (is_shown) open(grammar_.rules[step.rule].name, spans[index]);
    write(tree, spans, step.left);
    if (step.right != kNone) write(tree, spans, step.right);
    if (!is_shown) return;
  }
  close();
}

}  // namespace headway
