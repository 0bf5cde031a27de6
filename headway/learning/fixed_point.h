// A large matrix that never changes, in eight-bit integers. `neural/frozen.py` uses it for a
// pretrained encoder's layers, and leaves them to PyTorch on a processor with neither kernel.
//
// An encoder's states have a few huge components, beside which the rest would round to nothing. So
// all rows, of the matrix and of the inputs, are first rotated by a Hadamard matrix. That spreads
// those out, and leaves the products as they were (Ashkboos et al. 2024).
//
// A row is multiplied in runs, and each run of an input has a scale of its own. With VNNI the row
// is one run. AVX2 is fast only with sums of sixteen bits, so there a run is short, and is scaled
// so that by the Cauchy–Schwarz inequality no sum can overflow.
#pragma once

#include "headway/learning/dense.h"

namespace headway {

// The upper half of a float, as in PyTorch's `bfloat16`.
using Bfloat16 = std::uint16_t;

class FixedPointMatrix {
 public:
  // Those that this processor can run, the fastest last.
  static std::vector<Kernel> kernels();

  // `weights` has a row of `inputs` values for each output.
  FixedPointMatrix(Span<float> weights, u32 inputs, Kernel kernel);

  u32 inputs() const { return inputs_; }
  u32 outputs() const { return outputs_; }
  // Maps each row of `inputs()` values to a row of `outputs()`, and adds the biases to it.
  void apply(Span<float> rows, Span<float> biases, std::span<float> out) const;
  void apply(Span<Bfloat16> rows, Span<float> biases, std::span<Bfloat16> out) const;

  // A word holds four neighbouring values of a row. A strip has one for each output of a panel.
  static constexpr u32 kPanel = 16;
  struct alignas(64) Strip {
    int words[kPanel];
  };

 private:
  template <class Value>
  void multiply(Span<Value> rows, Span<float> biases, std::span<Value> out) const;
  template <class Value>
  void rotate(Span<Value> row, std::span<float> padded) const;
  // The most integer steps that a unit of a run's values can have.
  float resolution(Span<float> run) const;
  int start_of(Span<int> run) const;

  u32 inputs_, outputs_;
  bool is_narrow_;
  u32 words_, run_words_;      // In a row, with its padding; and in a run.
  int levels_, offset_;        // An input's byte is within so many steps of its offset.
  std::vector<Strip> strips_;  // One panel after another.
  std::vector<Strip> starts_;  // For each panel and run, what makes up for the offset.
  std::vector<float> steps_;   // For each output, the real value of one integer step.
};

}  // namespace headway
