#include "headway/pipeline/bindings.h"

#include "headway/treebank/examples.h"

namespace headway {
namespace {

// A name, a number of daughters, vertices, characters, a form and tokens.
using NodeRecord = std::tuple<Text, u32, u32, u32, int, int, Text, std::vector<Text>>;
using NodeRecords = std::vector<NodeRecord>;

std::vector<GoldNode> to_nodes(const NodeRecords& records) {
  std::vector<GoldNode> nodes;
  for (const auto& [name, daughters, start, end, from, to, form, tokens] : records) {
    nodes.push_back({name, daughters, {start, end, from, to}, form, tokens});
  }
  return nodes;
}

// Calls `use` with a derivation and its tokens. Returns why not, if it cannot.
template <class Use>
Text with_gold(Worker& worker, const NodeRecords& records, Use use) {
  worker.next_sentence();
  const std::vector<GoldNode> nodes = to_nodes(records);
  try {
    GoldTree gold(worker.model.grammar, worker.workspace.arena, nodes);
    read_tokens(worker, gold);
    use(gold);
    return {};
  } catch (const GoldError& error) {
    return error.reason;
  } catch (const LimitError& error) {
    return ascii(error.what());
  }
}

Outcome replay(Worker& worker, const NodeRecords& records, bool with_labels) {
  Outcome outcome;
  outcome.error = with_gold(worker, records, [&](const GoldTree& gold) {
    Failure failure;
    auto analysis = analyze(worker, gold.lattice, gold.tree, Demand::kRoot, with_labels, failure);
    if (!analysis) throw GoldError{failure.reason};
    outcome.analyses.push_back(std::move(*analysis));
    outcome.status = Status::kParsed;
  });
  return outcome;
}

bool cfg_accepts(Worker& worker, const NodeRecords& records) {
  bool accepts = false;
  with_gold(worker, records, [&](GoldTree& gold) {
    for (Item& item : gold.lattice.items) {
      if (!build(worker.model.grammar, worker.workspace, gold.lattice, item)) return;
    }
    gold.lattice.places.resize(gold.lattice.items.back().end + 1);
    accepts = align(worker.cfg, gold, gold.lattice).has_value();
  });
  return accepts;
}

auto inspect_gold(Worker& worker, const NodeRecords& records,
                  const std::vector<std::vector<Text>>& paths) {
  Inspection found;
  const Text error = with_gold(worker, records,
                               [&](const GoldTree& gold) { found = inspect(worker, gold, paths); });
  return error.empty() ? std::optional(std::tuple(found.values, found.relations, found.scopes))
                       : std::nullopt;
}

template <class Make>
nb::bytes without_gil(Make make) {
  std::string bytes;
  {
    const nb::gil_scoped_release released;
    bytes = make();
  }
  return nb::bytes(bytes.data(), bytes.size());
}

std::pair<nb::bytes, bool> make_lattice_example(Worker& worker,
                                                const std::vector<WordRecord>& words,
                                                const NodeRecords& nodes) {
  bool has_tree = false;
  const nb::bytes bytes = without_gil([&] {
    LatticeExample example = lattice_example(worker, to_words(words), to_nodes(nodes));
    has_tree = !example.candidates.empty();
    return encode(std::move(example));
  });
  return {bytes, has_tree};
}

template <auto make>
nb::bytes make_example(Worker& worker, const Options& options, const std::vector<WordRecord>& words,
                       const NodeRecords& nodes) {
  return without_gil([&] {
    auto example = make(worker, options, to_words(words), to_nodes(nodes));
    return example ? encode(std::move(*example)) : std::string();
  });
}

}  // namespace

void bind_treebank(nb::module_& module) {
  module.def("replay", &replay, nb::arg("worker"), nb::arg("nodes"), nb::arg("labels") = false,
             WithoutGil());
  module.def("inspect", &inspect_gold, WithoutGil());
  module.def("cfg_accepts", &cfg_accepts, WithoutGil());
  module.def("lattice_example", &make_lattice_example);
  module.def("tree_example", &make_example<tree_example>);
  module.def("forest_example", &make_example<forest_example>);
}

}  // namespace headway
