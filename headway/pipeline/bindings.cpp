#include "headway/pipeline/bindings.h"

#include <nanobind/stl/array.h>

#include "headway/lexical/needles.h"
#include "headway/pipeline/parse.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace headway {
namespace {

std::vector<WordRecord> to_records(const std::vector<Word>& words) {
  std::vector<WordRecord> records;
  for (const Word& word : words) {
    auto& tags = std::get<3>(records.emplace_back(WordRecord{word.form, word.from, word.to, {}}));
    for (const Tag& tag : word.tags) tags.emplace_back(tag.name, tag.probability);
  }
  return records;
}

std::vector<WordRecord> tokenize(Worker& worker, const Text& line) {
  std::vector<Word> words = worker.model.repp.tokenize(worker.workspace.matcher, line);
  worker.tag(words);
  return to_records(words);
}

Outcome parse_request(Worker& worker, const Options& options, Text line, const Origins& origins,
                      const std::optional<WordRecords>& words, Items items,
                      std::vector<Decision> decided, const VerbatimRecords& verbatim,
                      const ConstraintRecords& constraints, const GivenScores* scores) {
  Request request = to_request(std::move(line), origins, words, std::move(items),
                               std::move(decided), verbatim, constraints);
  request.scores = scores;
  return parse(worker, options, request);
}

using FloatArray = nb::ndarray<const float, nb::c_contig, nb::device::cpu>;

void make_scores(GivenScores* self, const FloatArray& supertags, const FloatArray& splits,
                 const FloatArray& boundaries, const FloatArray& attachments,
                 const FloatArray& spans, const WordArray& binary_rules,
                 const WordArray& unary_rules, const FloatArray& mixing) {
  const auto copy = [](const auto& array) {
    return std::vector(array.data(), array.data() + array.size());
  };
  new (self) GivenScores{copy(supertags), copy(splits),       copy(boundaries),  copy(attachments),
                         copy(spans),     copy(binary_rules), copy(unary_rules), copy(mixing)};
}

std::vector<Outcome> parse_requests(Worker& worker, const Options& options,
                                    const std::vector<RequestRecord>& records) {
  std::vector<Request> requests;
  for (const auto& record : records) requests.push_back(std::apply(to_request, record));
  return parse_together(worker, options, requests);
}

// The C library keeps what is freed for later, unless it is asked to hand it back.
void release_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

// Of an entry or a rule.
std::optional<Text> type_of(const BoundModel& model, const Text& name) {
  const Grammar& grammar = model.grammar;
  const u32 entry = grammar.entry_names.find(name),
            rule = entry == kNone ? grammar.find_rule(name) : kNone;
  if (entry == kNone && rule == kNone) return std::nullopt;
  const Type type =
      entry != kNone ? grammar.entry_types[entry]
                     : grammar.types.type_at(grammar.rules[rule].graph, grammar.rules[rule].mother);
  return Text(grammar.types.names[type]);
}

template <class Enum>
void bind_enum(nb::module_& module, const char* name,
               std::initializer_list<std::pair<const char*, Enum>> values) {
  nb::enum_<Enum> bound(module, name);
  for (const auto& [label, value] : values) bound.value(label, value);
}

void bind_enums(nb::module_& module) {
  bind_enum<Method>(
      module, "Method",
      {{"GUIDED", Method::kGuided}, {"CHART", Method::kChart}, {"UNGUIDED", Method::kUnguided}});
  bind_enum<Search>(module, "Search",
                    {{"BEAM", Search::kBeam},
                     {"BACKTRACKING", Search::kBacktracking},
                     {"BEST_FIRST", Search::kBestFirst}});
  bind_enum<Check>(module, "Check",
                   {{"NOTHING", Check::kNothing},
                    {"TREEBANK", Check::kTreebank},
                    {"UNIFICATION", Check::kUnification},
                    {"DEFAULT_UNIFICATION", Check::kDefaultUnification}});
  bind_enum<Templates>(module, "Templates",
                       {{"NINOMIYA", Templates::kNinomiya},
                        {"YTRESTOL", Templates::kYtrestol},
                        {"ZHANG_CLARK", Templates::kZhangClark}});
  bind_enum<Semantic>(module, "Semantic",
                      {{"IGNORED", Semantic::kIgnored},
                       {"INDEPENDENT", Semantic::kIndependent},
                       {"WHOLE", Semantic::kWhole}});
  bind_enum<Stop>(module, "Stop",
                  {{"AT_THE_END", Stop::kAtTheEnd},
                   {"AFTER_TOKENS", Stop::kAfterTokens},
                   {"AFTER_LATTICE", Stop::kAfterLattice},
                   {"AFTER_SUPERTAGS", Stop::kAfterSupertags},
                   {"AFTER_FILTER", Stop::kAfterFilter}});
  bind_enum<Status>(module, "Status",
                    {{"PARSED", Status::kParsed},
                     {"REPAIRED", Status::kRepaired},
                     {"FRAGMENTS", Status::kFragments},
                     {"NO_PARSE", Status::kNoParse},
                     {"REJECTED", Status::kRejected}});
  bind_enum<Cause>(module, "Cause",
                   {{"NOTHING", Cause::kNothing},
                    {"INPUT", Cause::kInput},
                    {"LEXICON", Cause::kLexicon},
                    {"FILTER", Cause::kFilter},
                    {"CHART", Cause::kChart},
                    {"UNIFICATION", Cause::kUnification},
                    {"SEARCH", Cause::kSearch},
                    {"LOOKAHEAD", Cause::kLookahead}});
  bind_enum<Ending>(module, "Ending",
                    {{"SENTENCE", Ending::kSentence},
                     {"PHRASE", Ending::kPhrase},
                     {"DEAD_END", Ending::kDeadEnd}});
}

void bind_options(nb::module_& module) {
  nb::class_<TransitionOptions>(module, "TransitionOptions")
      .def_rw("check", &TransitionOptions::check)
      .def_rw("fragments", &TransitionOptions::fragments)
      .def_rw("step", &TransitionOptions::step)
      .def_rw("repair", &TransitionOptions::repair)
      .def_rw("lookahead", &TransitionOptions::lookahead);
  nb::class_<Scoring>(module, "Scoring")
      .def_rw("templates", &Scoring::templates)
      .def_rw("scale", &Scoring::scale)
      .def_rw("margin", &Scoring::margin);
  nb::class_<Pass>(module, "Pass")
      .def(
          "__init__",
          [](Pass* self, float beta, float step, float cell, u32 cell_edges, float repair,
             float reach, u64 work, u64 work_per_token, u32 most_tokens) {
            new (self) Pass{
                beta, {step, cell, cell_edges, repair, reach}, work, work_per_token, most_tokens};
          },
          nb::kw_only(), nb::arg("beta") = kInfinity, nb::arg("step") = kInfinity,
          nb::arg("cell") = kInfinity, nb::arg("cell_edges") = kNone, nb::arg("repair") = kInfinity,
          nb::arg("reach") = kInfinity, nb::arg("work"), nb::arg("work_per_token") = 0,
          nb::arg("most_tokens") = kNone);
  nb::class_<Options>(module, "Options")
      .def(nb::init<>())
      .def("copy", [](const Options& self) { return self; })
      .def_rw("strict", &Options::strict)
      .def_rw("text_rules", &Options::text_rules)
      .def_rw("sure_enough", &Options::sure_enough)
      .def_rw("longer_list", &Options::longer_list)
      .def_prop_rw(
          "labels", [](const Options& self) { return self.labels; },
          [](Options& self, bool labels) { self.labels = labels; })
      .def_prop_rw(
          "node", [](const Options& self) { return self.node; },
          [](Options& self, const decltype(Extras::node)& node) { self.node = node; })
      .def_rw("stop", &Options::stop)
      .def_rw("trace", &Options::trace)
      .def_rw("results", &Options::results)
      .def_rw("max_tokens", &Options::max_tokens)
      .def_rw("seconds", &Options::seconds)
      .def_rw("passes", &Options::passes)
      .def_rw("fallback", &Options::fallback)
      .def_rw("substitution", &Options::substitution)
      .def_rw("doubt", &Options::doubt)
      .def_rw("last_resort", &Options::last_resort)
      .def_rw("joint", &Options::joint)
      .def_rw("theta", &Options::theta)
      .def_rw("max_sequences", &Options::max_sequences)
      .def_rw("method", &Options::method)
      .def_rw("network", &Options::network)
      .def_rw("weights", &Options::weights)
      .def_rw("width", &Options::width)
      .def_rw("margin", &Options::margin)
      .def_rw("short_tokens", &Options::short_tokens)
      .def_rw("short_margin", &Options::short_margin)
      .def_rw("list_margin", &Options::list_margin)
      .def_rw("beam_margin", &Options::beam_margin)
      .def_rw("listing", &Options::listing)
      .def_rw("cost_weight", &Options::cost_weight)
      .def_rw("sharpness", &Options::sharpness)
      .def_rw("semantic", &Options::semantic)
      .def_rw("allowed", &Options::allowed)
      .def_rw("scoring", &Options::scoring)
      .def_rw("search", &Options::search);
}

void bind_outcome(nb::module_& module) {
  nb::class_<Analysis>(module, "Analysis")
      .def_ro("derivation", &Analysis::derivation)
      .def_ro("mrs", &Analysis::mrs)
      .def_ro("tree", &Analysis::tree)
      .def_ro("sign", &Analysis::sign)
      .def_ro("unknown_words", &Analysis::unknown_words)
      .def_ro("score", &Analysis::score)
      .def_ro("evidence", &Analysis::evidence)
      .def_ro("probability", &Analysis::probability)
      .def_prop_ro("repairs", [](const Analysis& analysis) {
        std::vector<std::tuple<Text, int, int, Text, Text, Text, std::pair<u32, u32>>> repairs;
        for (const auto& [rule, extent, path, kept, lost] : analysis.repairs) {
          repairs.emplace_back(rule, extent.from, extent.to, path, kept, lost,
                               std::pair(extent.start, extent.end));
        }
        return repairs;
      });
  nb::class_<Outcome>(module, "Outcome")
      .def_ro("status", &Outcome::status)
      .def_ro("cause", &Outcome::cause)
      .def_ro("error", &Outcome::error)
      .def_ro("analyses", &Outcome::analyses)
      .def_prop_ro("words", [](const Outcome& outcome) { return to_records(outcome.words); })
      .def_prop_ro("word_count", [](const Outcome& outcome) { return outcome.words.size(); })
      .def_ro("items", &Outcome::items)
      .def_prop_ro("example",
                   [](const Outcome& outcome) { return to_bytes<char>(outcome.example); })
      .def_ro("look_ups", &Outcome::look_ups)
      .def_ro("misses", &Outcome::misses)
      .def_ro("tokens", &Outcome::tokens)
      .def_ro("had_given_scores", &Outcome::had_given_scores)
      .def_ro("ending", &Outcome::ending)
      .def_ro("decided", &Outcome::decided)
      .def_ro("edges", &Outcome::edges)
      .def_ro("states", &Outcome::states)
      .def_ro("backtracks", &Outcome::backtracks)
      .def_ro("sequences", &Outcome::sequences)
      .def_rw("seconds", &Outcome::seconds)
      .def_ro("chosen", &Outcome::chosen)
      .def_ro("trace", &Outcome::trace);
}

}  // namespace

void bind_pipeline(nb::module_& module) {
  nb::exception<LimitError>(module, "LimitError");
  nb::exception<FormatError>(module, "FormatError");
  module.attr("STAGES") =
      nb::cast(std::vector<std::string>(kStageNames.begin(), kStageNames.end()));
  module.def("release_memory", &release_memory, WithoutGil());
  nb::class_<Needles>(module, "Needles")
      .def(nb::init<std::vector<std::vector<std::string>>>())
      .def("found_in", [](const Needles& self, const nb::bytes& line) {
        return self.found_in({line.c_str(), line.size()});
      });
  bind_enums(module);
  bind_options(module);
  bind_outcome(module);
  nb::class_<BoundModel>(module, "Model")
      .def(nb::init<SectionArrays>())
      .def("type_of", &type_of)
      .def("has_type",
           [](const BoundModel& model, const Text& name) {
             return model.grammar.types.names.find(name) != kNone;
           })
      .def("has_string",
           [](const BoundModel& model, const Text& text) {
             return model.grammar.types.strings.find(text) != kNone;
           })
      .def("spelling",
           [](const BoundModel& model, const Text& entry) {
             return model.lexicon.spelling(model.grammar.entry_names.find(entry));
           })
      .def("phrase_rules", [](const BoundModel& model) {
        std::map<Text, u32> heads;
        u32 place = 0;  // Of the step's right daughter, in the grammar's own rule.
        for (const Rule& rule : model.grammar.rules) {
          if (rule.is_lexical) continue;
          // The head of a later step is its new daughter, or else that of the step before.
          const u32 before =
              rule.continues == kNone ? 0 : heads[Text(model.grammar.rules[rule.continues].name)];
          place = rule.continues == kNone ? 1 : place + 1;
          heads.emplace(rule.name, rule.head == 1 ? place : before);
        }
        return heads;
      });
  nb::class_<GivenScores>(module, "Scores")
      .def("__init__", &make_scores, nb::arg("supertags"), nb::arg("splits"), nb::arg("boundaries"),
           nb::arg("attachments"), nb::arg("spans"), nb::arg("binary_rules"),
           nb::arg("unary_rules"), nb::arg("mixing"));
  nb::class_<Worker>(module, "Worker")
      .def(
          "__init__",
          [](Worker* self, const BoundModel& model, std::size_t cache_bytes) {
            new (self) Worker(model, cache_bytes);
          },
          nb::keep_alive<1, 2>())
      .def("parse", &parse_request, nb::arg("options"), nb::arg("line"),
           nb::arg("origins") = std::vector<std::pair<int, int>>(), nb::arg("words") = nb::none(),
           nb::arg("items") = nb::none(), nb::arg("decided") = std::vector<Decision>(),
           nb::arg("verbatim") = nb::tuple(), nb::arg("constraints") = nb::tuple(),
           nb::arg("scores") = nb::none(), WithoutGil())
      .def("parse_together", &parse_requests, WithoutGil())
      .def("cached_bytes", &Worker::cached_bytes)
      .def("tokenize", &tokenize, WithoutGil());
}

}  // namespace headway
