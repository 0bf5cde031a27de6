// Results go to Python as tuples, which it unpacks far faster than it reads attributes. Their
// views are into the call's arguments, which last until the result has been converted.
#include "headway/propositions/scanning.h"
#include "headway/support/binding.h"

namespace headway {
namespace {

auto scan_derivation(const DerivationScanner& scanner, const Text& udf) {
  ScannedDerivation found = scanner.scan(udf);
  std::vector<std::tuple<u32, u32, u32, int, int, TextView, Text, u32>> words;
  std::vector<std::pair<u32, u32>> attachments;
  std::vector<std::tuple<u32, std::vector<u32>, std::optional<u32>>> coordinations;
  std::vector<std::tuple<u32, u32, u32>> phrases;
  std::vector<TextView> forms;  // Only those of the entries whose tokens have no offsets.
  for (ScannedWord& w : found.words) {
    const u32 number = size32(words);
    words.emplace_back(w.index, w.first, w.last, w.start, w.end, w.tag, std::move(w.rules), w.link);
    for (const u32 dependent : w.dependents) attachments.emplace_back(number, dependent);
    if (!w.conjuncts.empty()) {
      coordinations.emplace_back(
          number, std::move(w.conjuncts),
          w.conjunction == kNone ? std::nullopt : std::optional(w.conjunction));
    } else if (w.start < 0 || w.end < 0) {
      forms.push_back(w.form);
    }
  }
  for (const auto [first, last, head] : found.phrases) phrases.emplace_back(first, last, head);
  return std::tuple(std::move(words), std::move(found.entries), std::move(forms),
                    std::move(attachments), std::move(coordinations), std::move(phrases));
}

auto scan_relations(const Text& simplemrs) {
  using Arguments = decltype(ScannedRelation::arguments);
  ScannedMrs found = scan_mrs(simplemrs);
  std::vector<std::tuple<TextView, int, int, TextView, TextView, TextView, Arguments>> relations;
  std::vector<std::pair<int, int>> quantifiers;
  for (ScannedRelation& r : found.relations) {
    if (r.is_quantifier) {
      quantifiers.emplace_back(r.start, r.end);
    } else {
      relations.emplace_back(r.predicate, r.start, r.end, r.label, r.variable, r.constant,
                             std::move(r.arguments));
    }
  }
  return std::tuple(std::move(relations), std::move(quantifiers), std::move(found.properties),
                    std::move(found.holes));
}

}  // namespace

void bind_propositions(nb::module_& module) {
  nb::class_<DerivationScanner>(module, "DerivationScanner")
      .def(nb::init<DerivationScanner::Rules, const std::vector<Text>&>(), nb::arg("rules"),
           nb::arg("links"))
      .def("scan", scan_derivation, nb::arg("udf"));
  module.def("scan_mrs", scan_relations, nb::arg("simplemrs"));
}

}  // namespace headway
