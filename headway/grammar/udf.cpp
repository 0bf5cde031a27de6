#include "headway/grammar/udf.h"

namespace headway {

void TokenTexts::append(Text& out, const Unifier& unifier, const Token& token) {
  if (!token.value) return append_quoted(out, write_avm(unifier, token.graph));
  Pieces& pieces = by_shape_[token.value.shape];
  if (pieces.empty()) {
    std::vector<StringPlace> places;
    const Text whole = write_avm(unifier, token.graph, &places);
    places.push_back({kNone, size32(whole)});
    for (u32 start = 0; const auto [node, end] : places) {
      append_escaped(pieces.emplace_back(Text(), node).first, whole.substr(start, end - start));
      start = end;
    }
  }
  out += U'"';
  for (const auto& [before, node] : pieces) {
    out += before;
    if (node == kNone) break;
    // The string is quoted inside the structure, which is quoted as a whole.
    const TextView string = unifier.name(token.graph.node(node).type);
    if (string.find_first_of(U"\"\\") == TextView::npos) {
      out.append(U"\\\"").append(string).append(U"\\\"");
    } else {
      Text quoted;
      append_quoted(quoted, string);
      append_escaped(out, quoted);
    }
  }
  out += U'"';
}

void UdfWriter::open_root(TextView name) {
  text += U'(';
  text += name;
}

void UdfWriter::open(TextView name, const Extent& extent) {
  text.append(text.empty() ? U"(" : U" (").append(decimal(++node_count_)).append(U" ").append(name);
  text.append(U" 0 ").append(decimal(extent.start)).append(U" ").append(decimal(extent.end));
}

void UdfWriter::write_terminal(Span<TokenId> tokens) {
  text += U" (";
  append_quoted(text, spelling(lattice_, tokens));
  for (const TokenId token : tokens) {
    if (!lattice_.tokens[token].graph) continue;
    text.append(U" ").append(decimal(token)).append(U" ");
    tokens_.append(text, unifier_, lattice_.tokens[token]);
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
