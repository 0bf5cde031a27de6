#include "headway/supertag/name_keys.h"

namespace headway {
namespace {

// The first predicate that an entry's own definition gives. It is empty if that gives none.
TextView own_predicate(const Grammar& grammar, EntryId entry, Feature pred) {
  using Op = stored::DescriptionOp;
  const auto is = [](u32 word, Op operation) { return static_cast<Op>(word & 3) == operation; };
  const Span<u32> code = grammar.entry_code[entry];
  for (std::size_t at = 0; at + 1 < code.size(); ++at) {
    if (!is(code[at], Op::kEnter) || code[at] >> 2 != pred || !is(code[at + 1], Op::kType))
      continue;
    const Types& types = grammar.types;
    const Type value = code[at + 1] >> 2;
    TextView name =
        types.is_string(value) ? types.strings[value - types.size()] : types.names[value];
    constexpr TextView kSuffix = U"_rel";
    if (name.ends_with(kSuffix)) name.remove_suffix(kSuffix.size());
    return name;
  }
  return {};
}

// Only a surface predicate has a lemma, which stands between its first two underscores.
TextView without_lemma(TextView predicate) {
  const std::size_t end = predicate.starts_with(U'_') ? predicate.find(U'_', 1) : TextView::npos;
  return end == TextView::npos ? predicate : predicate.substr(end + 1);
}

}  // namespace

NameKeys::NameKeys(const Grammar& grammar, const Lexicon& lexicon, Feature pred) {
  for (const Rule& rule : grammar.rules) rules.push_back(text_key(rule.name));
  for (Type type = 0; type < grammar.types.size(); ++type)
    types.push_back(text_key(grammar.types.names[type]));
  for (EntryId entry = 0; entry < grammar.entry_names.size(); ++entry) {
    entries.push_back(key(text_key(grammar.entry_names[entry]), 0));
    Key stem = 0;
    for (const Text& word : lexicon.spelling(entry)) stem = key(stem, text_key(word));
    const TextView predicate = own_predicate(grammar, entry, pred);
    lexemes.push_back({stem, text_key(without_lemma(predicate)),
                       key(types[grammar.entry_types[entry]], stem, text_key(predicate))});
  }
}

}  // namespace headway
