// The sections of a model, by name. Each is read into its struct in the namespace `stored`, which
// the build makes from `layout.py`.
#pragma once

#include <map>

#include "headway/store/layout.h"

namespace headway {

class Sections {
 public:
  void add(const std::string& name, Span<u32> words, u32 version) {
    by_name_[name] = {words, version};
  }

  bool has(const std::string& name) const { return by_name_.contains(name); }

  // What follows `prefix` in the names that start with it.
  std::vector<std::string> names_under(const std::string& prefix) const {
    std::vector<std::string> found;
    for (const auto& [name, section] : by_name_) {
      if (name.starts_with(prefix)) found.push_back(name.substr(prefix.size()));
    }
    return found;
  }

  // Throws FormatError if the section is missing, is from a newer Headway, or is malformed.
  template <class Record>
  Record read(const std::string& name = Record::kSection) const {
    try {
      if (!has(name)) throw FormatError("is missing");
      const auto& [words, version] = by_name_.at(name);
      if (version > Record::kVersion) throw FormatError("is from a newer Headway");
      return Reader(words, version).whole<Record>();
    } catch (const FormatError& error) {
      throw FormatError("the section " + name + " " + error.what());
    }
  }

  // The same for a section that a model may lack. All its fields are then empty.
  template <class Record>
  Record read_optional(const std::string& name = Record::kSection) const {
    return has(name) ? read<Record>(name) : Record();
  }

 private:
  std::map<std::string, std::pair<Span<u32>, u32>> by_name_;
};

}  // namespace headway
