// Parses with the core alone, so that it can run on a processor that has no Python here.
//
// Standard input has a model's sections, each as a line with its name, version and size, and then
// its bytes. An empty line follows, and then ASCII sentences. Each answer is the bits of the best
// analysis's score and evidence, and its MRS.
#include <deque>
#include <iostream>
#include <sstream>

#include "headway/pipeline/parse.h"
#include "headway/pipeline/worker.h"

int main() {
  using namespace headway;
  Sections sections;
  std::deque<std::vector<u32>> kept;
  std::string line, name;
  while (std::getline(std::cin, line) && !line.empty()) {
    u32 version = 0, bytes = 0;
    std::istringstream(line) >> name >> version >> bytes;
    std::cin.read(reinterpret_cast<char*>(kept.emplace_back(bytes / 4).data()), bytes);
    sections.add(name, kept.back(), version);
  }
  const Model model(sections);
  Worker worker(model, 1 << 28);
  Options options;
  options.passes = {{5, {9, 7, 14}, 2'000'000}};
  options.strict = options.joint = true;
  options.margin = 5;
  options.width = 8;
  options.weights = "parser";

  std::cout << (usable_kernels().back() == Kernel::kNeon ? "neon" : "other") << '\n';
  while (std::getline(std::cin, line)) {
    for (const Analysis& best : parse(worker, options, {ascii(line), {}, {}, {}, {}}).analyses) {
      for (const float value : {best.score, best.evidence[0], best.evidence[1]})
        std::cout << std::bit_cast<u32>(value) << ' ';
      std::cout << best.mrs.view();
    }
    std::cout << '\n';
  }
}
