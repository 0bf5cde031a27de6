"""Checks a configuration before the slow stages of compiling."""

from headway.grammar.tdl.config import Config
from headway.lexical.regex import Regexes
from headway.lexical.repp import compile_repp

_REQUIRED = ("grammar-top", "parsing-roots", "orth-path")
_NUMBERS = ("ortho-max-rules", "cfg-max-tries", "cfg-max-megabytes")
# Those that cannot be done without. A missing file of TDL or of irregular forms is only a warning.
_FILES = (
    *("grammar-top", "variable-property-mapping", "rule-heads", "token-lemmas", "text-rules"),
    *("dm-settings", "proposition-settings", "rewriting-settings"),
)
# Settings that change what ACE finds, with what Headway does instead.
_IGNORED = {
    "cleanup-rules": "MRSs are not rewritten",
    "fragment-only-rules": "those rules always apply",
}
_IGNORED_IF_ENABLED = {
    "process-chart-dependencies-before-lexical-parsing": "they are checked after lexical rules",
}


def check_config(config: Config) -> None:
    """Raise one error for all the faults that show without reading the grammar."""
    faults = config.faults
    if config.enabled("transfer"):
        faults.add("this is a transfer grammar, and Headway only parses", config.place("transfer"))
        faults.raise_any()
    for key in _REQUIRED:
        with faults:
            config.required(key)
    for key in _NUMBERS:
        with faults:
            config.number(key, 0)
    for key in _FILES:
        for path in config.files(key):
            with faults:
                config.source(path, config.place(key))
    with faults:
        compile_repp(config, Regexes())
    if len(config.values("chart-dependencies")) % 2:
        faults.add("chart-dependencies takes pairs of paths", config.place("chart-dependencies"))
    faults.raise_any()

    ignored = {key: what for key, what in _IGNORED.items() if config.values(key)}
    ignored |= {key: what for key, what in _IGNORED_IF_ENABLED.items() if config.enabled(key)}
    for key, what in ignored.items():
        message = f"Headway ignores {key}: {what}, so results may differ from ACE's"
        faults.warn("ignored", message, config.place(key))
