// The extension module. Each stage binds its own part; `_core.pyi` gives the types.
#include <nanobind/nanobind.h>

namespace headway {

void bind_unification(nanobind::module_& module);
void bind_approx(nanobind::module_& module);
void bind_learning(nanobind::module_& module);
void bind_pipeline(nanobind::module_& module);
void bind_propositions(nanobind::module_& module);
void bind_models(nanobind::module_& module);
void bind_generation(nanobind::module_& module);
void bind_treebank(nanobind::module_& module);
void bind_training(nanobind::module_& module);
void bind_output(nanobind::module_& module);
void bind_workbench(nanobind::module_& module);

}  // namespace headway

NB_MODULE(_core, module) {
  // A daemon thread may still hold a worker when the interpreter exits.
  nanobind::set_leak_warnings(false);
  headway::bind_unification(module);
  headway::bind_approx(module);
  headway::bind_learning(module);
  headway::bind_pipeline(module);
  headway::bind_propositions(module);
  headway::bind_models(module);
  headway::bind_generation(module);
  headway::bind_treebank(module);
  headway::bind_training(module);
  headway::bind_output(module);
  headway::bind_workbench(module);
}
