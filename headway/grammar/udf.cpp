#include "headway/grammar/udf.h"

namespace headway {

void TokenTexts::append(Utf8& out, const Unifier& unifier, const Token& token) {
  if (!token.value) {
    out.quote(write_avm(unifier, token.graph));
    return;
  }
  const Pieces& pieces = by_shape_.recall(token.value.shape, [&] {
    Pieces made;
    std::vector<StringPlace> places;
    const Text whole = write_avm(unifier, token.graph, &places);
    places.push_back({kNone, size32(whole)});
    for (u32 start = 0; const auto [node, end] : places) {
      Text escaped;
      append_escaped(escaped, whole.substr(start, end - start));
      made.emplace_back((Utf8() << escaped).view(), node);
      start = end;
    }
    return made;
  });
  out << '"';
  for (const auto& [before, node] : pieces) {
    out << before;
    if (node == kNone) break;
    // The string is quoted inside the structure, which is quoted as a whole.
    const TextView string = unifier.name(token.graph.node(node).type);
    if (needs_escapes(string)) {
      Text once, twice;
      append_quoted(once, string);
      append_escaped(twice, once);
      out << twice;
    } else {
      out << "\\\"" << string << "\\\"";
    }
  }
  out << '"';
}

void UdfWriter::open_root(TextView name) { text << '(' << name; }

void UdfWriter::open(TextView name, const Extent& extent) {
  if (!text.empty()) text << ' ';
  text << '(' << ++node_count_ << ' ' << name << " 0 " << extent.start << ' ' << extent.end;
}

void UdfWriter::write_terminal(Span<TokenId> tokens) {
  (text << " (").quote(spelling(lattice_, tokens));
  for (const TokenId token : tokens) {
    if (lattice_.tokens[token].graph)
      tokens_.append(text << ' ' << token << ' ', unifier_, lattice_.tokens[token]);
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
    for (std::size_t count = 0; count < item.rules.size(); ++count) close();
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
