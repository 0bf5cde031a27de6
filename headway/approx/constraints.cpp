#include "headway/approx/constraints.h"

namespace headway {
namespace {

constexpr u32 kLengthBits = 8, kLongestChain = (1U << kLengthBits) - 1;
constexpr u32 kMostOnASpan = 64 - kLengthBits;

u32 length_of(Constraints::Progress progress) { return progress & kLongestChain; }
Constraints::Progress bit_of(std::size_t constraint) {
  return u64{1} << (kLengthBits + constraint);
}

}  // namespace

Constraints::Constraints(const Grammar& grammar, Vertex last_vertex, Span<Constraint> given)
    : grammar_(&grammar),
      vertices_(last_vertex + 1),
      cells_(given.empty() ? 0 : vertices_ * vertices_) {
  for (const Constraint& constraint : given) {
    if (constraint.start >= constraint.end || constraint.end > last_vertex) {
      if (constraint.holds) throw LimitError("a constraint lies outside the sentence's tokens");
      continue;
    }
    if (constraint.holds) mark_spans_around(constraint);
    if (constraint.holds && constraint.names.empty()) continue;
    auto& own = cells_[constraint.start * vertices_ + constraint.end].constraints;
    if (own.size() == kMostOnASpan) throw LimitError("there are too many constraints on one span");
    own.push_back(&constraint);
  }
}

void Constraints::mark_spans_around(const Constraint& bracket) {
  const bool is_word = !bracket.names.empty() && is_lexical(bracket.names.back());
  const bool is_loose = bracket.outer_start != bracket.start || bracket.outer_end != bracket.end;
  for (Vertex start = 0; start < bracket.end; ++start) {
    for (Vertex end = std::max(start, bracket.start) + 1; end < vertices_; ++end) {
      Cell& own = cells_[start * vertices_ + end];
      const bool has_all = start <= bracket.start && bracket.end <= end;
      const bool has_more = start < bracket.outer_start || bracket.outer_end < end;
      if (!has_all && (has_more || is_word)) own.is_forbidden = true;
      if (has_all && has_more) own.is_no_word = true;
      if (has_all && !has_more && !is_loose) own.is_required = true;
    }
  }
}

bool Constraints::is_lexical(TextView name) const {
  const RuleId rule = grammar_->find_rule(name);
  return rule == kNone || grammar_->rules[rule].is_lexical;
}

std::optional<Constraints::Progress> Constraints::of_leaf(const Item& item) const {
  if (cells_.empty()) return 0;
  const Cell& own = cell(item.start, item.end);
  if (own.is_forbidden || own.is_no_word) return std::nullopt;
  const std::array<TextView, 2> names{grammar_->entry_names[item.entry],
                                      grammar_->types.names[grammar_->entry_types[item.entry]]};
  std::optional<Progress> progress = extended(0, names, own);
  for (const RuleId rule : item.rules) {
    if (progress) progress = after_rule(*progress, rule, own);
  }
  // No phrase rule can make up for an entry or a lexical rule that the item lacks.
  for (std::size_t at = 0; progress && at < own.constraints.size(); ++at) {
    const Constraint& wanted = *own.constraints[at];
    if (!wanted.holds) continue;
    const std::size_t done =
        wanted.is_whole_chain ? length_of(*progress) : std::size_t{(*progress & bit_of(at)) != 0};
    if (done < wanted.names.size() && is_lexical(wanted.names.rbegin()[done])) return std::nullopt;
  }
  return progress;
}

std::optional<Constraints::Progress> Constraints::after_rule(Progress below, RuleId rule,
                                                             const Cell& cell) const {
  if (cell.is_forbidden) return std::nullopt;
  // The first daughters of a longer rule are no constituent.
  if (grammar_->rules[rule].builds_partial())
    return cell.is_required ? std::nullopt : std::optional<Progress>(0);
  return extended(below, {&grammar_->rules[rule].name, 1}, cell);
}

// `names` are those that the next link of the chain goes by.
std::optional<Constraints::Progress> Constraints::extended(Progress below, Span<TextView> names,
                                                           const Cell& cell) {
  if (cell.constraints.empty()) return 0;
  const u32 length = length_of(below);
  if (length == kLongestChain) return std::nullopt;
  Progress progress = length + 1;
  for (std::size_t at = 0; at < cell.constraints.size(); ++at) {
    const Constraint& own = *cell.constraints[at];
    const bool did_match = below & bit_of(at);
    bool matches = true;
    if (own.is_whole_chain) {
      matches = (length == 0 || did_match) && length < own.names.size() &&
                contains(names, TextView(own.names.rbegin()[length]));
    } else if (!own.names.empty()) {
      matches = did_match || contains(names, TextView(own.names[0]));
    }
    // A whole chain that has gone wrong stays wrong, and a name that has been seen stays seen.
    const bool is_decided = own.is_whole_chain ? !matches : matches;
    if (is_decided && matches != own.holds) return std::nullopt;
    if (matches) progress |= bit_of(at);
  }
  return progress;
}

bool Constraints::is_met(Progress progress, const Cell& cell) {
  for (std::size_t at = 0; at < cell.constraints.size(); ++at) {
    const Constraint& own = *cell.constraints[at];
    const bool matches =
        (progress & bit_of(at)) && (!own.is_whole_chain || length_of(progress) == own.names.size());
    if (matches != own.holds) return false;
  }
  return true;
}

}  // namespace headway
