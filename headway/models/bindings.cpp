// Lets Python derive productions in a worker's CFGs, and store them; see `common_productions.py`.
#include "headway/approx/bindings.h"

#include "headway/pipeline/bindings.h"
#include "headway/unification/avm.h"

namespace headway {
namespace {

// Each function that returns a symbol gives kNone if the grammar has no such one.
struct BoundCfg {
  BoundCfg(Worker& given, bool is_lexical)
      : worker(given),
        grammar(worker.model.grammar),
        cfg(is_lexical ? worker.packing : worker.cfg) {}

  Symbol token(const Text& text) {
    worker.workspace.unifier.reset();
    return cfg.symbol(read_avm(worker.workspace.unifier, text));
  }

  Symbol item(const Text& entry, const std::vector<Text>& names) {
    std::vector<RuleId> rules;
    for (const Text& name : names) rules.push_back(rule(name, 1));
    Item item{{}, grammar.entry_names.find(entry), rules, {}, {}};
    if (item.entry == kNone || contains(rules, kNone) || !worker.restrict(item)) return kNone;
    return cfg.symbol(item.restricted);
  }

  // The number of a rule with so many daughters, or kNone.
  RuleId rule(const Text& name, u32 arity) const {
    if (name.empty()) return arity == 2 ? Cfg::kWithToken : kNone;
    const RuleId found = grammar.find_rule(name);
    return found != kNone && grammar.rules[found].arity == arity ? found : kNone;
  }

  // Those of a stored CFG: its symbols, their index, the productions that are new, and the slots.
  std::tuple<std::vector<nb::bytes>, nb::bytes, nb::bytes, nb::bytes> tables() {
    Memo index;
    std::vector<u32> slots;
    for (Symbol symbol = 0; symbol < cfg.size(); ++symbol) {
      u64 key = cfg.graph(symbol).hash();
      while (index.find(key) != Memo::kAbsent) ++key;
      index.insert(key, symbol);
      std::ranges::copy(cfg.slots(symbol), std::back_inserter(slots));
    }
    return {symbol_graphs(cfg), to_bytes(index.words()), to_bytes(cfg.productions().words()),
            to_bytes<u32>(slots)};
  }

  Worker& worker;
  const Grammar& grammar;
  Cfg& cfg;
};

// The columns of `LexicalSymbols`, for a worker that has nothing cached.
std::pair<nb::bytes, nb::bytes> lexical_symbols(Worker& worker) {
  const Symbol stored = worker.cfg.size();
  std::vector<u32> terminals, slots;
  for (Symbol symbol = 0; symbol < worker.packing.size(); ++symbol) {
    const Graph sign = worker.packing.graph(symbol);
    const Symbol terminal = worker.cfg.symbol(sign);
    terminals.push_back(terminal < stored ? terminal : kNone);
    slots.push_back(worker.model.lexicon.filter_slots(worker.workspace.unifier, sign));
  }
  return {to_bytes<u32>(terminals), to_bytes<u32>(slots)};
}

}  // namespace

void bind_models(nb::module_& module) {
  module.def("lexical_symbols", &lexical_symbols);
  using Self = BoundCfg;
  nb::class_<Self>(module, "Cfg")
      .def(nb::init<Worker&, bool>(), nb::keep_alive<1, 2>())
      .def("token", &Self::token)
      .def("item", &Self::item)
      .def("rule", &Self::rule)
      .def("rule_name",
           [](Self& self, RuleId rule) {
             return rule == Cfg::kWithToken ? Text() : Text(self.grammar.rules.at(rule).name);
           })
      .def("mother", [](Self& self, RuleId rule, Symbol left,
                        Symbol right) { return self.cfg.mother(rule, left, right); })
      .def("describe",
           [](Self& self, Symbol symbol) {
             return write_avm(self.worker.workspace.unifier, self.cfg.graph(symbol));
           })
      .def("tables", &Self::tables);
}

}  // namespace headway
