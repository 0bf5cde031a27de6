// Takes the sections of a model from Python.
#pragma once

#include "headway/store/sections.h"
#include "headway/support/binding.h"

namespace headway {

// The words of a section, and its version.
using SectionArray = std::pair<WordArray, u32>;
using SectionArrays = std::map<std::string, SectionArray>;

template <class Record>
Record read_section(const SectionArray& section) {
  return Reader(view(section.first), section.second).whole<Record>();
}

// A first base class, to keep Python's arrays alive for as long as the views into them.
struct HeldSections {
  explicit HeldSections(SectionArrays given) : arrays(std::move(given)) {
    for (const auto& [name, section] : arrays)
      sections.add(name, view(section.first), section.second);
  }

  SectionArrays arrays;
  Sections sections;
};

}  // namespace headway
