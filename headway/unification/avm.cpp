#include "headway/unification/avm.h"

namespace headway {
namespace {

class AvmReader {
 public:
  AvmReader(Unifier& unifier, TextView text) : unifier_(unifier), rest_(text) {}

  bool read(Ref node, u32 depth) {
    if (node == kNone || depth > kMaxDepth) return false;
    if (take(U'#')) {
      if (!unifier_.unify(node, tags_.try_emplace(word(U" =]"), node).first->second)) return false;
      if (!take(U'=')) return true;
    }
    const Type type =
        take(U'"') ? unifier_.string(quoted()) : unifier_.types.names.find(word(U" []"));
    if (type == kNone || !unifier_.constrain(node, type)) return false;
    if (!take(U'[')) return true;
    while (!take(U']')) {
      const Feature feature = unifier_.types.feature_names.find(word(U" "));
      if (feature == kNone || !read(unifier_.reach(node, feature), depth + 1)) return false;
    }
    return true;
  }

 private:
  static constexpr u32 kMaxDepth = 1000;

  bool take(char32_t c) {
    while (rest_.starts_with(U' ')) rest_.remove_prefix(1);
    if (!rest_.starts_with(c)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  TextView word(TextView stops) {
    const TextView found = rest_.substr(0, rest_.find_first_of(stops));
    rest_.remove_prefix(found.size());
    return found;
  }

  Text quoted() {
    Text text;
    std::size_t at = 0;
    for (; at < rest_.size() && rest_[at] != U'"'; ++at) {
      if (rest_[at] == U'\\' && at + 1 < rest_.size()) ++at;
      text += rest_[at];
    }
    rest_.remove_prefix(std::min(at + 1, rest_.size()));
    return text;
  }

  Unifier& unifier_;
  TextView rest_;
  std::unordered_map<TextView, Ref> tags_;
};

struct AvmWriter {
  const Unifier& unifier;
  Graph graph;
  std::vector<StringPlace>* places;
  std::vector<u32> uses, tags;
  u32 tag_count = 0;
  Text out;

  void write(u32 node) {
    if (uses[node] > 1) {
      const bool is_new = tags[node] == 0;
      if (is_new) tags[node] = ++tag_count;
      out += U'#' + decimal(tags[node]);
      if (!is_new) return;
      out += U'=';
    }
    const Type type = graph.node(node).type;
    if (unifier.types.is_string(type) && places) {
      places->push_back({node, size32(out)});
    } else if (unifier.types.is_string(type)) {
      append_quoted(out, unifier.name(type));
    } else {
      out += unifier.name(type);
    }
    if (graph.arcs(node).empty()) return;
    out += U" [ ";
    for (const Arc arc : graph.arcs(node)) {
      out += unifier.types.feature_names[feature_of(arc)];
      out += U' ';
      write(target_of(arc));
      out += U' ';
    }
    out += U']';
  }
};

}  // namespace

Ref read_avm(Unifier& unifier, TextView text) {
  const Ref root = unifier.make(kTop);
  return AvmReader(unifier, text).read(root, 0) ? root : kNone;
}

Text write_avm(const Unifier& unifier, Graph graph, std::vector<StringPlace>* places) {
  const std::vector<u32> zeros(graph.size());
  AvmWriter writer{unifier, graph, places, zeros, zeros, 0, {}};
  for (const Arc arc : graph.all_arcs()) {
    // Tools read +FROM and +TO off the text, so a string is always written in place.
    if (!unifier.types.is_string(graph.node(target_of(arc)).type)) ++writer.uses[target_of(arc)];
  }
  writer.write(graph.root());
  return std::move(writer.out);
}

}  // namespace headway
