#include "headway/lexical/repp.h"

namespace headway {
namespace {

constexpr u32 kMaxGroupRuns = 10'000;
constexpr std::size_t kMaxLength = 100'000;

}  // namespace

// Text in the course of rewriting, with the stretch of the original that each character stands for.
struct Repp::Line {
  void copy(const Line& source, u32 start, u32 end) {
    text.append(source.text, start, end - start);
    origins.insert(origins.end(), source.origins.begin() + start, source.origins.begin() + end);
  }

  // What the characters from `start` to `end` stand for together.
  Origin origin(u32 start, u32 end) const {
    if (start >= end) {
      const int point = start > 0 ? origins[start - 1].to : origins.empty() ? 0 : origins[0].from;
      return {point, point};
    }
    Origin all = origins[start];
    for (u32 i = start; i < end; ++i) {
      all = {std::min(all.from, origins[i].from), std::max(all.to, origins[i].to)};
    }
    return all;
  }

  Text text;
  std::vector<Origin> origins;
  Alphabet alphabet = {};  // Most rules need a character that the line lacks.
};

Repp::Repp(const stored::Repp& given) : separator_(given.separator) {
  for (const auto& group : given.groups) groups_.emplace_back(group.begin(), group.end());
}

// A copied group keeps its offsets. Literal text takes those of the first character that it
// replaces, as in ACE.
void Repp::rewrite(Matcher& matcher, const Operation& rule, Line& line) {
  if (!matcher.may_match(*rule.regex, line.alphabet)) return;
  Line out;
  u32 copied = 0, from = 0;
  while (from <= line.text.size() && matcher.search(*rule.regex, line.text, from)) {
    const auto [start, end] = matcher.bounds(0);
    out.origins.reserve(2 * line.origins.size());
    out.copy(line, copied, start);
    u32 gap = start;
    for (const stored::ReppPiece& piece : rule.replacement) {
      const auto [group_start, group_end] = matcher.bounds(piece.group);
      out.text += piece.literal;
      out.origins.resize(out.text.size(), line.origin(gap, std::min({gap + 1, group_start, end})));
      if (group_end == kNone) continue;
      out.copy(line, group_start, group_end);
      gap = group_end;
    }
    if (out.text.size() > kMaxLength) throw LimitError("preprocessing made the line too long");
    copied = end;
    from = end + (start == end);
  }
  if (from == 0) return;
  out.copy(line, copied, size32(line.text));
  line.text = std::move(out.text);
  line.origins = std::move(out.origins);
  for (const stored::ReppPiece& piece : rule.replacement) line.alphabet.add(piece.literal);
}

void Repp::run(Matcher& matcher, u32 group, Line& line, u32& steps) const {
  if (++steps > kMaxGroupRuns)
    throw LimitError("the grammar's preprocessor never settles on this line");
  for (const Operation& operation : groups_[group]) {
    if (operation.kind == stored::ReppKind::kRewrite) {
      rewrite(matcher, operation, line);
      continue;
    }
    Text before;
    do {
      before = line.text;
      run(matcher, operation.group, line, steps);
    } while (operation.kind == stored::ReppKind::kCallUntilStable && line.text != before);
  }
}

std::vector<Word> Repp::tokenize(Matcher& matcher, TextView text, Span<Origin> origins,
                                 Deadline deadline) const {
  Line line{Text(text), {origins.begin(), origins.end()}};
  for (int i = static_cast<int>(origins.size()); i < std::ssize(text); ++i)
    line.origins.push_back({i, i + 1});
  line.alphabet.add(text);
  u32 steps = 0;
  matcher.restart(deadline);
  run(matcher, 0, line, steps);

  std::vector<Word> words;
  const u32 size = size32(line.text);
  for (u32 start = 0; start < size;) {
    auto [end, next] = std::pair(size, size);
    if (matcher.search(separator_, line.text, start)) std::tie(end, next) = matcher.bounds(0);
    if (next == start) end = next = start + 1;
    if (end > start) {
      const Origin origin = line.origin(start, end);
      words.push_back({line.text.substr(start, end - start), origin.from, origin.to, {}});
    }
    start = next;
  }
  return words;
}

}  // namespace headway
