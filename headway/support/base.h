// Small types that every stage shares.
#pragma once

#include <algorithm>
#include <cassert>
#include <charconv>
#include <cstdint>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace headway {

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;

template <class T>
using Span = std::span<const T>;

// Text is held as code points, so that offsets agree with Python's.
using Text = std::u32string;
using TextView = std::u32string_view;

inline constexpr u32 kNone = std::numeric_limits<u32>::max();
inline constexpr float kInfinity = std::numeric_limits<float>::infinity();

// One sentence needed more memory or work than it may have. It never ends a batch.
struct LimitError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

template <class Container>
u32 size32(const Container& items) {
  return static_cast<u32>(items.size());
}

template <class Container, class T>
bool contains(const Container& items, const T& item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address, 0, 2);
#endif
}

// Stored weights are addressed by these hashes: changing one changes the model format.
constexpr u64 mix(u64 a, u64 b) {
  const u64 x = (a ^ (a >> 29) ^ (b * 0xC2B2AE3D27D4EB4FULL)) * 0x9E3779B97F4A7C15ULL;
  return (x ^ (x >> 32)) + 0x165667B19E3779F9ULL;
}

constexpr u64 hash_text(TextView text) {
  u64 hash = 1;
  for (const char32_t c : text) hash = mix(hash, c);
  return hash;
}

inline Text ascii(std::string_view text) { return Text(text.begin(), text.end()); }

inline Text decimal(long long number) {
  char digits[24];
  return Text(digits, std::to_chars(digits, std::end(digits), number).ptr);
}

// The value of a run of digits, or -1 for anything else.
inline int parse_offset(TextView digits) {
  if (digits.empty() || digits.size() > 9) return -1;
  int value = 0;
  for (const char32_t c : digits) {
    if (c < U'0' || c > U'9') return -1;
    value = value * 10 + static_cast<int>(c - U'0');
  }
  return value;
}

inline bool needs_escapes(TextView text) {
  return std::ranges::any_of(text, [](char32_t c) { return c == U'"' || c == U'\\'; });
}

// Appends `text`, escaped as UDF, SimpleMRS and TDL all expect inside double quotes.
inline void append_escaped(Text& out, TextView text) {
  for (const char32_t c : text) {
    if (c == U'"' || c == U'\\') out += U'\\';
    out += c;
  }
}

inline void append_quoted(Text& out, TextView text) {
  out += U'"';
  append_escaped(out, text);
  out += U'"';
}

}  // namespace headway
