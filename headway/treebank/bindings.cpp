

#include "headway/treebank/bindings.h"

namespace headway {
namespace {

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
    const auto start = Deadline::Clock::now();
    auto analysis =
        analyze(worker, gold.lattice, gold.tree, Conditions::kRoot, {with_labels}, failure);
    outcome.seconds[kUnification] =
        std::chrono::duration<double>(Deadline::Clock::now() - start).count();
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

}  // namespace

void bind_treebank(nb::module_& module) {
  module.def("replay", &replay, nb::arg("worker"), nb::arg("nodes"), nb::arg("labels") = false,
             WithoutGil());
  module.def("inspect", &inspect_gold, WithoutGil());
  module.def("cfg_accepts", &cfg_accepts, WithoutGil());
}

}  // namespace headway
