// The searches. Each works in any `Space`: a transition system together with a scorer.
#pragma once

#include <cmath>
#include <concepts>
#include <optional>
#include <queue>
#include <utility>

#include "headway/support/deadline.h"

namespace headway {

using ElementId = u32;  // A stack, by its top element in the transition system.
using ActionId = u32;   // Each transition system numbers its actions in its own way.
using StateId = u32;    // Indexes `History::states`.

inline constexpr ElementId kEmptyStack = 0;

struct Move {
  ActionId action;
  float score;
};

// What a search knows of the other states, which may spare the scorer some work.
struct SearchHints {
  bool has_rivals =
      true;  // If the state is alone in the beam, only the order of its moves matters.
  float floor = -kInfinity;  // A move that scores less will not be taken.
};

// `moves` may list actions that `apply` then refuses with kNone, since checking one costs far more
// than scoring it.
template <class S>
concept Space =
    requires(S space, ElementId stack, ActionId action, SearchHints hints, std::vector<Move> out) {
      { space.is_final(stack) } -> std::same_as<bool>;
      space.moves(stack, hints, out);
      { space.apply(stack, action) } -> std::same_as<u32>;
    };

// A stack, with the path of actions that led to it.
struct State {
  ElementId stack;
  StateId previous;
  ActionId action;
  u32 length;  // The number of actions so far.
  float score;
};

// The states that a search has made. A state's number exceeds its predecessor's.
template <Space S>
struct History {
  // Once the deadline has passed, no state has any moves.
  explicit History(S& given, Deadline deadline = {})
      : space(given), states{{kEmptyStack, kNone, kNone, 0, 0}}, deadline_(deadline) {}

  const State& operator[](StateId state) const { return states[state]; }
  bool is_final(StateId state) const { return space.is_final(states[state].stack); }
  bool is_late() const { return deadline_.has_passed(); }

  // Valid until the next call.
  const std::vector<Move>& moves(StateId state, SearchHints hints = {}) {
    moves_.clear();
    if (!is_late()) space.moves(states[state].stack, hints, moves_);
    return moves_;
  }
  // The state that a move leads to, or kNone if the space refuses the move.
  StateId follow(StateId state, const Move& move) {
    assert(!is_final(state));
    const State from = states[state];
    const ElementId stack = space.apply(from.stack, move.action);
    if (stack == kNone) return kNone;
    states.push_back({stack, state, move.action, from.length + 1, from.score + move.score});
    return size32(states) - 1;
  }

  S& space;
  std::vector<State> states;

 private:
  std::vector<Move> moves_;
  Deadline deadline_;
};

// A move that has not been taken yet. Of equals, the first to be offered comes first.
struct Untried {
  float priority;
  u32 order;
  StateId state;
  Move move;

  bool operator<(const Untried& other) const {
    return priority != other.priority ? priority < other.priority : order > other.order;
  }
};

// Zhang and Clark (2011), Figure 3. With a width of one it is a deterministic parser. A state
// that lies over `margin` below the best of its round takes no place in the beam.
template <Space S>
class Beam {
 public:
  Beam(History<S>& history, u32 width, StateId start = 0, float margin = kInfinity)
      : current{start}, history_(history), width_(width), margin_(margin) {}

  // Takes one more action in every unfinished state. False if there was none to take.
  bool advance() {
    if (std::ranges::all_of(current, [&](StateId state) { return history_.is_final(state); }))
      return false;
    agenda_.clear();
    float best = -kInfinity;
    for (const StateId state : current) {
      const auto offer = [&](const Move& move) {
        agenda_.push_back({history_[state].score + move.score, size32(agenda_), state, move});
        best = std::max(best, agenda_.back().priority);
      };
      if (history_.is_final(state)) {
        offer({kNone, 0});
      } else {
        const SearchHints hints{current.size() > 1, best - margin_ - history_[state].score};
        std::ranges::for_each(history_.moves(state, hints), offer);
      }
    }
    next_.clear();
    std::make_heap(agenda_.begin(), agenda_.end());
    for (; !agenda_.empty() && next_.size() < width_ && !history_.is_late(); agenda_.pop_back()) {
      std::pop_heap(agenda_.begin(), agenda_.end());
      const auto [priority, order, from, move] = agenda_.back();
      if (!next_.empty() && priority < history_[next_[0]].score - margin_) break;
      const StateId state = move.action == kNone ? from : history_.follow(from, move);
      if (state == kNone) continue;
      next_.push_back(state);
      if (state != from && history_.is_final(state)) finished_.push_back(state);
    }
    if (next_.empty()) return false;
    current.swap(next_);
    return true;
  }

  // Returns every finished state that the beam has held, best first, or else the best dead end.
  std::vector<StateId> run() {
    while (advance()) {
    }
    if (finished_.empty()) return {current.front()};
    std::ranges::stable_sort(finished_, std::greater(), [&](u32 s) { return history_[s].score; });
    return finished_;
  }

  std::vector<StateId> current;  // Best first.

 private:
  History<S>& history_;
  u32 width_;
  float margin_;
  std::vector<Untried> agenda_;
  std::vector<StateId> next_, finished_;
};

// Ninomiya et al. (2009), section 4.2: after a failure, go back to where the best action was ahead
// of another by the least. Scores must be the log probabilities of legal moves, best first.
template <Space S>
class Backtracker {
 public:
  Backtracker(History<S>& history, u32 limit) : history_(history), limit_(limit) {}

  // The end of the next path, which is finished or a dead end.
  std::optional<StateId> next() {
    StateId state = 0;
    if (std::exchange(has_started_, true)) {
      if (untried_.empty() || backtracks == limit_) return std::nullopt;
      ++backtracks;
      state = history_.follow(untried_.top().state, untried_.top().move);
      untried_.pop();
    }
    while (!history_.is_final(state)) {
      const std::vector<Move>& moves = history_.moves(state);
      if (moves.empty()) break;
      for (const Move& other : Span<Move>(moves).subspan(1))
        untried_.push({std::exp(other.score) - std::exp(moves[0].score), offered_++, state, other});
      state = history_.follow(state, moves[0]);
    }
    return state;
  }

  u32 backtracks = 0;

 private:
  History<S>& history_;
  u32 limit_, offered_ = 0;
  bool has_started_ = false;
  std::priority_queue<Untried> untried_;
};

// The same section: always go on from the likeliest state. One is dropped if it lies over `margin`
// below the best with as many actions. Scores must be the log probabilities of legal moves.
template <Space S>
class BestFirst {
 public:
  BestFirst(History<S>& history, float margin) : history_(history), margin_(margin) {
    agenda_.emplace(0, ~0U);
  }

  // The likeliest state not given yet that is finished or a dead end.
  std::optional<StateId> next() {
    while (!agenda_.empty()) {
      const auto [score, state] = agenda_.top();
      agenda_.pop();
      const u32 length = history_[~state].length;
      if (score < best_[length] - margin_) continue;
      if (history_.is_final(~state)) return ~state;
      const std::vector<Move>& moves = history_.moves(~state);
      if (moves.empty()) return ~state;
      best_.resize(std::max<std::size_t>(best_.size(), length + 2), -kInfinity);
      for (const Move& move : moves) {
        best_[length + 1] = std::max(best_[length + 1], score + move.score);
        if (score + move.score >= best_[length + 1] - margin_)
          agenda_.emplace(score + move.score, ~history_.follow(~state, move));
      }
    }
    return std::nullopt;
  }

 private:
  History<S>& history_;
  float margin_;
  std::vector<float> best_{0};  // By the number of actions.
  // A score and the complement of a state, so that of equals the older comes first.
  std::priority_queue<std::pair<float, u32>> agenda_;
};

}  // namespace headway
