// The extension module. Each stage binds its own part; `_core.pyi` gives the types.
#include <nanobind/nanobind.h>

namespace headway {

void bind_grammar(nanobind::module_& module);
void bind_approx(nanobind::module_& module);
void bind_supertag(nanobind::module_& module);
void bind_pipeline(nanobind::module_& module);
void bind_treebank(nanobind::module_& module);
void bind_learners(nanobind::module_& module);

}  // namespace headway

NB_MODULE(_core, module) {
  // A daemon thread may still hold a worker when the interpreter exits.
  nanobind::set_leak_warnings(false);
  headway::bind_grammar(module);
  headway::bind_approx(module);
  headway::bind_supertag(module);
  headway::bind_pipeline(module);
  headway::bind_treebank(module);
  headway::bind_learners(module);
}
