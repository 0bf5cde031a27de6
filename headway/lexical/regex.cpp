#include "headway/lexical/regex.h"

namespace headway {
namespace {

using Op = stored::RegexOp;

constexpr u64 kMaxSteps = 20'000'000, kStepsPerCheck = 100'000;

// The sets of the runs that take at least one character, and that no jump passes over.
std::vector<u32> unavoidable_sets(Span<u32> code) {
  std::vector<u32> sets;
  u32 reached = 0;  // The furthest that a jump so far leads.
  for (u32 pc = 0; 4 * pc < code.size(); ++pc) {
    const Op op = Op(code[4 * pc]);
    const u32 a = code[4 * pc + 1], b = code[4 * pc + 2];
    if (op == Op::kRun && b > 0 && reached <= pc && !contains(sets, a)) sets.push_back(a);
    if (op == Op::kSplit || op == Op::kJump || op == Op::kLook) reached = std::max(reached, pc + a);
    if (op == Op::kSplit) reached = std::max(reached, pc + b);
  }
  return sets;
}

// The most characters that the code may take before it takes one of a set, or kNone.
u32 longest_way_to(u32 set, Span<u32> code) {
  std::vector<u32> from(code.size() / 4 + 2, kNone);  // The same from each instruction on.
  for (u32 pc = size32(code) / 4; pc-- > 0;) {
    const u32 a = code[4 * pc + 1], b = code[4 * pc + 2], c = code[4 * pc + 3];
    switch (Op(code[4 * pc])) {
      case Op::kRun:
        from[pc] = a == set && b > 0 ? 0 : u32(std::min(u64{c} + from[pc + 1], u64{kNone}));
        break;
      case Op::kSplit:
        from[pc] = std::max(from[pc + a], from[pc + b]);
        break;
      case Op::kJump:  // One that leads back, in a loop, finds kNone there.
      case Op::kLook:
        from[pc] = from[pc + a];
        break;
      case Op::kMatch:
      case Op::kBackreference:
      case Op::kProgress:
        break;
      default:
        from[pc] = from[pc + 1];
    }
  }
  return from[0];
}

}  // namespace

Regex::Regex(const stored::Regex& given) : stored::Regex(given), required(unavoidable_sets(code)) {
  if (needed != kNone) {
    required.insert(required.begin(), needed);
    lead = longest_way_to(needed, code);
  }
  std::size_t at = 0;
  while (Op(code[at]) == Op::kSave) at += 4;
  if (Op(code[at]) == Op::kRun && code[at + 3] == kNone) leading_run = code[at + 1];
  for (; at < code.size(); at += 4) {
    if (Op(code[at]) == Op::kBackreference) leading_run = kNone;
  }
}

bool Matcher::search(const Regex& regex, TextView text, u32 from) {
  const auto next_needed = [&](u32 at) {
    const Characters::Set needed = characters_.set(regex.needed);
    while (at < text.size() && !needed.has(text[at])) ++at;
    return at;
  };
  u32 needed_at = regex.needed == kNone ? kNone : next_needed(from);
  if (needed_at == text.size()) return false;
  regex_ = &regex;
  text_ = text;
  steps_ += text.size() - from;
  slots_.assign(regex.slots, kNone);
  choices_.clear();
  const u32 last = Op(regex.code[4]) == Op::kStart ? 0 : size32(text);
  const Characters::Set first =
      regex.first == kNone ? Characters::Set({}) : characters_.set(regex.first);
  for (u32 at = from; at <= last; ++at) {
    if (at > needed_at && (needed_at = next_needed(at)) >= text.size()) break;
    if (needed_at - at > regex.lead) at = needed_at - regex.lead;
    if (regex.first != kNone && (at == text.size() || !first.has(text[at]))) continue;
    if (run(0, at)) return true;
    while (regex.leading_run != kNone && at < last &&
           characters_.set(regex.leading_run).has(text[at]))
      ++at;
  }
  return false;
}

void Matcher::check_limits() {
  if (steps_ > kMaxSteps) throw LimitError("a regular expression of the grammar took too long");
  deadline_.check();
  next_check_ = std::min(steps_ + kStepsPerCheck, kMaxSteps);
}

bool Matcher::backtrack(std::size_t floor, u32& pc, u32& at) {
  for (; choices_.size() > floor; choices_.pop_back()) {
    Choice& choice = choices_.back();
    if (choice.pc == kNone) {
      slots_[choice.least] = choice.at;
      continue;
    }
    pc = choice.pc;
    at = choice.at;
    if (choice.at-- == choice.least) choices_.pop_back();
    return true;
  }
  return false;
}

bool Matcher::run(u32 pc, u32 at) {
  const std::size_t floor = choices_.size();
  const u32 size = size32(text_);
  while (true) {
    if (++steps_ > next_check_) check_limits();
    const u32* const code = &regex_->code[4 * pc];
    const u32 a = code[1], b = code[2], c = code[3];
    u32 next = pc + 1;
    bool holds = true;
    switch (static_cast<Op>(code[0])) {
      case Op::kMatch:
        // A look-around is never entered again, but what it saved may still have to be put back.
        choices_.erase(std::remove_if(choices_.begin() + static_cast<std::ptrdiff_t>(floor),
                                      choices_.end(), [](Choice x) { return x.pc != kNone; }),
                       choices_.end());
        return true;
      case Op::kRun: {
        const Characters::Set set = characters_.set(a);
        const u32 least = at + b, most = at + std::min(c, size - at);
        while (at < most && set.has(text_[at])) ++at;
        steps_ += (at + b - least) / 4;
        holds = at >= least;
        if (at > least) choices_.push_back({next, at - 1, least});
        break;
      }
      case Op::kSplit:
        choices_.push_back({pc + b, at, at});
        [[fallthrough]];
      case Op::kJump:
        next = pc + a;
        break;
      case Op::kSave:
        choices_.push_back({kNone, slots_[a], a});
        slots_[a] = at;
        break;
      case Op::kProgress:
        next += slots_[a] == at;
        break;
      case Op::kStart:
        holds = at == 0;
        break;
      case Op::kEnd:
        holds = at == size;
        break;
      case Op::kBoundary: {
        const Characters::Set word = characters_.set(a);
        const bool before = at > 0 && word.has(text_[at - 1]);
        holds = (before != (at < size && word.has(text_[at]))) == (b != 0);
        break;
      }
      case Op::kBackreference: {
        const u32 start = slots_[a], end = slots_[a + 1];
        holds = end != kNone && start <= end &&
                text_.substr(at).starts_with(text_.substr(start, end - start));
        at += end - start;
        break;
      }
      case Op::kLook:
        holds = (at >= c && run(next, at - c)) == (b != 0);
        next = pc + a;
        break;
    }
    pc = next;
    if (!holds && !backtrack(floor, pc, at)) return false;
  }
}

}  // namespace headway
