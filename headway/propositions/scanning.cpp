#include "headway/propositions/scanning.h"

namespace headway {
namespace {

// What is left of some text. No method reads past its end, so any text can be scanned.
struct Cursor {
  TextView rest;

  char32_t next() {
    while (rest.starts_with(U' ')) rest.remove_prefix(1);
    return rest.empty() ? 0 : rest[0];
  }
  bool take(char32_t wanted) {
    const bool is_there = next() == wanted;
    rest.remove_prefix(is_there);
    return is_there;
  }
  TextView take_first(std::size_t count) {
    const TextView taken = rest.substr(0, count);
    rest.remove_prefix(taken.size());
    return taken;
  }
  // A string with its quotation marks, or else at least one character and all up to a `stop`.
  TextView field(char32_t stop = U' ') {
    std::size_t end = 1;
    if (next() != U'"') {
      while (end < rest.size() && rest[end] != U' ' && rest[end] != stop) ++end;
      return take_first(end);
    }
    while (end < rest.size() && rest[end] != U'"') end += rest[end] == U'\\' ? 2 : 1;
    return take_first(end + 1);
  }
  TextView until(char32_t stop) {
    const TextView taken = take_first(rest.find(stop));
    take_first(1);
    return taken;
  }
};

TextView unquoted(TextView string) {
  return string.size() < 2 ? string : string.substr(1, string.size() - 2);
}

// The string that a token has under a feature. Its quotation marks are escaped, and may follow a
// tag.
TextView string_under(TextView token, TextView feature) {
  const std::size_t at = token.find(feature);
  if (at == TextView::npos) return {};
  Cursor value{token.substr(at + feature.size())};
  if (value.take(U'#')) {
    const TextView tag = value.field(U'=');
    if (parse_offset(tag) < 0 || !value.take(U'=')) return {};
  }
  return value.take(U'\\') && value.take(U'"') ? value.until(U'\\') : TextView();
}

// The cursor is at a terminal's form, which its tokens follow.
ScannedWord scan_terminal(Cursor& udf, u32 index) {
  ScannedWord word;
  word.index = word.first = word.last = index;
  word.form = unquoted(udf.field());
  while (udf.next() && !udf.take(U')')) {
    const TextView token = udf.field(U')');
    if (!token.starts_with(U'"')) continue;
    if (word.start < 0) word.start = parse_offset(string_under(token, U"+FROM "));
    word.end = parse_offset(string_under(token, U"+TO "));
    if (word.tag.empty()) word.tag = string_under(token, U"+TAGS *cons* [ FIRST ");
    if (word.tag.empty()) word.tag = string_under(token, U"+TAG ");
  }
  return word;
}

// A root condition is a name alone. Any other node has five fields, of which the name is second.
TextView scan_node_name(Cursor& udf) {
  const TextView first = udf.field();
  if (parse_offset(first) < 0) return first;
  const TextView name = udf.field();
  for (int field = 0; field < 3; ++field) udf.field();
  return name;
}

void attach(ScannedDerivation& found, u32 head, u32 dependent, u32 link) {
  ScannedWord &above = found.words[head], &below = found.words[dependent];
  below.link = link;
  above.dependents.push_back(dependent);
  above.first = std::min(above.first, below.first);
  above.last = std::max(above.last, below.last);
}

// Reads a variable, and the properties in brackets that follow its first mention.
TextView scan_variable(Cursor& mrs, ScannedMrs& found) {
  const TextView name = mrs.field();
  if (mrs.rest.starts_with(U" [") && mrs.take(U'[')) {
    mrs.field();
    mrs.next();
    found.properties.emplace_back(name, mrs.until(U']'));
  }
  return name;
}

ScannedRelation scan_relation(Cursor& mrs, ScannedMrs& found) {
  ScannedRelation relation;
  relation.predicate = mrs.field(U'<');
  if (mrs.take(U'<')) {
    relation.start = parse_offset(mrs.until(U':'));
    relation.end = parse_offset(mrs.until(U'>'));
  }
  while (mrs.next() && !mrs.take(U']')) {
    const TextView role = mrs.field(), value = scan_variable(mrs, found);
    if (role == U"LBL:") relation.label = value;
    if (role == U"ARG0:") relation.variable = value;
    if (role == U"CARG:") relation.constant = unquoted(value);
    if (role == U"RSTR:") relation.is_quantifier = true;
    if (role.size() == 5 && role >= U"ARG1:" && role <= U"ARG4:")
      relation.arguments.emplace_back(role.substr(0, 4), value);
  }
  return relation;
}

}  // namespace

DerivationScanner::DerivationScanner(Rules rules, const std::vector<Text>& links)
    : rules_(std::move(rules)) {
  const auto number = [&](TextView name) {
    return static_cast<u32>(std::ranges::find(links, name) - links.begin());
  };
  conjunct_ = number(U"conjunct");
  marker_ = number(U"marker");
  apart_ = number(U"apart");
}

ScannedDerivation DerivationScanner::scan(TextView text) const {
  struct OpenNode {
    TextView name;
    std::vector<u32> heads;  // Of its daughters so far.
  };
  ScannedDerivation found;
  std::vector<OpenNode> open(1);
  for (Cursor udf{text}; udf.next();) {
    if (udf.take(U'(')) {
      if (udf.next() != U'"') {
        open.push_back({scan_node_name(udf), {}});
        continue;
      }
      open.back().heads.push_back(size32(found.words));
      found.words.push_back(scan_terminal(udf, size32(found.entries)));
      found.entries.push_back(open.back().heads.back());
    } else if (udf.take(U')') && open.size() > 1 && !open.back().heads.empty()) {
      auto [name, heads] = std::move(open.back());
      open.pop_back();
      if (heads.size() == 1) found.words[heads[0]].rules.append(1, U' ').append(name);
      open.back().heads.push_back(heads.size() == 1 ? heads[0] : join(found, name, heads));
    } else {
      break;
    }
  }
  return found;
}

// Returns the head of a phrase, given those of its daughters.
u32 DerivationScanner::join(ScannedDerivation& found, TextView rule,
                            std::vector<u32>& daughters) const {
  const auto known = rules_.find(rule);
  const auto [at, link] = known == rules_.end() ? std::pair(0U, apart_) : known->second;
  const u32 head = link == conjunct_ ? coordinate(found, daughters)
                   : link == marker_ ? daughters.back()
                                     : daughters[std::min(at, size32(daughters) - 1)];
  for (const u32 daughter : daughters) {
    if (link != conjunct_ && daughter != head) attach(found, head, daughter, link);
  }
  found.phrases.push_back({found.words[head].first, found.words[head].last, head});
  return head;
}

// In a list such as "A, B and C", all the conjuncts belong to one coordination.
u32 DerivationScanner::coordinate(ScannedDerivation& found, std::vector<u32>& daughters) const {
  std::vector<ScannedWord>& words = found.words;
  u32 whole = daughters.back();
  const std::size_t parts = words[whole].conjuncts.size() + (words[whole].conjunction != kNone);
  if (!words[whole].conjuncts.empty() && words[whole].dependents.size() == parts) {
    daughters.pop_back();
  } else {
    ScannedWord made;
    made.index = made.first = made.last = words[whole].index;
    whole = size32(words);
    words.push_back(std::move(made));
  }
  for (const u32 conjunct : daughters) {
    attach(found, whole, conjunct, conjunct_);
    std::vector<u32>& dependents = words[conjunct].dependents;
    if (dependents.empty() || words[dependents.back()].link != marker_) continue;
    const u32 marker = dependents.back();
    dependents.pop_back();
    words[conjunct].first = words[marker].last + 1;
    attach(found, whole, marker, marker_);
    words[whole].conjunction = marker;
    words[whole].index = words[marker].index;
  }
  words[whole].conjuncts.insert(words[whole].conjuncts.begin(), daughters.begin(), daughters.end());
  return whole;
}

ScannedMrs scan_mrs(TextView simplemrs) {
  ScannedMrs found;
  Cursor mrs{simplemrs};
  for (TextView last; mrs.next();) {
    const TextView field = mrs.field();
    if (field == U"INDEX:") scan_variable(mrs, found);
    if (field == U"qeq") found.holes.emplace_back(last, mrs.field());
    if (field == U"RELS:" && mrs.take(U'<')) {
      while (mrs.take(U'[')) found.relations.push_back(scan_relation(mrs, found));
    }
    last = field;
  }
  return found;
}

}  // namespace headway
