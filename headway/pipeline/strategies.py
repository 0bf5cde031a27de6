"""The strategies and presets, as settings of the one engine.

Each pass widens the chart of the one before, and may add `cell_edges` more to a span. Costs and
margins are in natural-log units. A million units of work take about 0.1 seconds.
"""

from math import inf, log
from typing import Any, NamedTuple

from headway import _core
from headway._core import Check, Method, Pass, Search, Semantic, Templates
from headway.support.errors import HeadwayError

MAX_TOKENS = 250
MAX_CHARACTERS = 5000


class Guided(NamedTuple):
    """A search of the CFG's forest."""

    weights: str | None
    is_joint: bool = True  # Or else one supertag sequence at a time, with the maxent models.
    semantic: Semantic | None = None


class Unguided(NamedTuple):
    """A search with no forest."""

    weights: str
    templates: Templates
    check: Check
    search: Search = Search.BEAM
    width: float = 1  # Of the beam; or the most backtracks; or the threshold b.


class Chart(NamedTuple):
    weights: None = None


def _ninomiya(name: str, search: Search, width: float, du_width: float) -> dict[str, Unguided]:
    return {
        name: Unguided("det", Templates.NINOMIYA, Check.UNIFICATION, search, width),
        f"{name}+du": Unguided(
            "det+du", Templates.NINOMIYA, Check.DEFAULT_UNIFICATION, search, du_width
        ),
    }


# A strategy's weights have the name of the first strategy that uses them. Widths are the papers'.
STRATEGIES: dict[str, Guided | Unguided | Chart] = {
    "guided": Guided("parser"),
    "greedy": Guided("parser", is_joint=False),
    "chart": Chart(),
    **_ninomiya("det", Search.BEAM, 1, 1),
    **_ninomiya("back", Search.BACKTRACKING, 40, 10),
    **_ninomiya("best-first", Search.BEST_FIRST, 7.4, 20.1),
    "cuteforce": Unguided("cuteforce", Templates.YTRESTOL, Check.NOTHING),
    "cuteforce-cfg": Unguided("cuteforce", Templates.YTRESTOL, Check.TREEBANK),
    "cuteforce-unify": Unguided("cuteforce", Templates.YTRESTOL, Check.UNIFICATION),
    "beam": Unguided("beam", Templates.ZHANG_CLARK, Check.UNIFICATION, width=16),
    "forest": Guided("forest", semantic=Semantic.WHOLE),
    "forest-independent": Guided("forest-independent", semantic=Semantic.INDEPENDENT),
    "forest-syntax": Guided(None, semantic=Semantic.IGNORED),
}


class _Preset(NamedTuple):
    passes: tuple[Pass, ...]
    fallback: Pass
    margin: float
    width: int
    short_margin: float | None = None  # For short sentences, whose forests are small.
    # The reranker's beam drops a state that is this far behind. One that is alone is not scored.
    beam_margin: float = inf


def _work(millions: float, per_token: int) -> dict[str, Any]:
    return {"work": int(millions * 1_000_000), "work_per_token": per_token}


# Giving a known word a generic entry costs a little less than overriding a constraint.
_SUBSTITUTION = 7
# A repair is looked for if a short parse costs this much more than the network expected.
_DOUBT = 8
_REPAIRING: dict[str, Any] = {"beta": log(30), "step": 14, "cell": 14, "repair": 8}
_FALLBACK = Pass(**_REPAIRING, cell_edges=6, work=8_000_000, work_per_token=60_000)
_QUICK_FALLBACK = Pass(
    beta=log(10), step=12, cell=12, cell_edges=3, repair=8, work=3_000_000, work_per_token=20_000
)
_SECOND_TRY: dict[str, Any] = {"beta": log(10_000), "step": 13, "cell": 12, "cell_edges": 24}
_PRESETS = {
    "fast": _Preset(
        (Pass(beta=log(100), step=9, cell=5, cell_edges=4, work=1_000_000),),
        _QUICK_FALLBACK,
        margin=1,
        width=1,
    ),
    "balanced": _Preset(
        (
            Pass(beta=log(300), step=9, cell=7, cell_edges=14, work=2_000_000),
            Pass(**_SECOND_TRY, work=1_500_000),
        ),
        _FALLBACK,
        margin=5,
        width=8,
    ),
    "accurate": _Preset(
        (
            Pass(beta=log(1000), step=12, cell=9, cell_edges=20, work=10_000_000),
            Pass(beta=log(100_000), step=17, cell=15, cell_edges=60, work=10_000_000),
        ),
        Pass(**_REPAIRING, cell_edges=8, work=10_000_000),
        margin=7,
        width=16,
    ),
}
_PRESETS["best"] = _PRESETS["accurate"]
PRESETS = tuple(_PRESETS)
# With `best`, the small network's analysis stands if it has this confidence.
_SURE_ENOUGH = 0.9
# A network's costs are sharp, so `guided` loses little by searching less, and by leaving to the
# perceptron only the trees that are close to the best. Lists of results keep the usual margin.
_SHORT_TOKENS = 10
# The clauses of a very long sentence may join only by steps that the network finds most unlikely.
_FAR_STEPS: dict[str, Any] = {"step": 25, "cell_edges": 2, "repair": 8}
_FIRST_PASS: dict[str, Any] = {"beta": log(300), "step": 9, "cell": 5, "reach": 8}
_LATER_PASSES = (
    Pass(beta=log(10_000), step=13, cell=8, cell_edges=3, reach=11, **_work(1.5, 5_000)),
    Pass(**_SECOND_TRY, reach=12, **_work(1.5, 5_000), most_tokens=_SHORT_TOKENS),
)
_NETWORK_PRESETS = {
    "fast": _Preset(
        (Pass(beta=log(100), step=7, cell=4, cell_edges=4, reach=6, **_work(2, 5_000)),),
        Pass(**_FAR_STEPS, beta=log(100), cell=6, reach=8, **_work(3, 20_000)),
        margin=0.5,
        width=1,
        beam_margin=1.5,
    ),
    "balanced": _Preset(
        (Pass(**_FIRST_PASS, cell_edges=8, **_work(4, 15_000)), *_LATER_PASSES),
        Pass(**_FAR_STEPS, beta=log(10_000), cell=10, reach=11, **_work(12, 100_000)),
        margin=2,
        width=4,
        short_margin=5,
        beam_margin=1.5,
    ),
}
# A network that scores spans is sharper still. A perceptron gains only where trees nearly tie.
_SPAN_PRESETS = {
    "fast": _NETWORK_PRESETS["fast"]._replace(
        passes=(Pass(beta=log(30), step=5, cell=3, cell_edges=3, reach=5, **_work(2, 5_000)),),
        fallback=Pass(**_FAR_STEPS, beta=log(30), cell=5, reach=7, **_work(3, 20_000)),
    ),
    "balanced": _NETWORK_PRESETS["balanced"]._replace(
        passes=(Pass(**_FIRST_PASS, cell_edges=5, **_work(4, 15_000)), *_LATER_PASSES),
        fallback=Pass(**_FAR_STEPS, beta=log(1000), cell=8, reach=9, **_work(12, 100_000)),
        margin=0.5,
        short_margin=2,
    ),
}

# With no fallback to turn to, the search goes on widening for as long as it stays within its work.
_WIDE: dict[str, Any] = {"beta": log(1e7), "step": 20, "cell": 20, "cell_edges": 80}
_BEFORE_GIVING_UP = (Pass(**_WIDE, work=10_000_000), Pass(work=20_000_000))
# So it does while a list of results is shorter than was asked for.
_WORK_FOR_A_RESULT, _USUAL_LIST, _LONGEST_LIST = 100_000, 20, 200

# The parser learns from wider forests than it usually meets, so that every preset can use it.
_TRAINING = _Preset(
    (Pass(beta=log(300), step=9, cell=7, cell_edges=14, work=5_000_000),), _FALLBACK, 7, width=8
)

_CHOOSING_MARGIN = 11
# A teacher's forests need its second choices, but most of its time must be left for its encoder.
_LABELLING = _Preset(
    (
        Pass(beta=log(1000), step=11, cell=8, cell_edges=10, reach=10, **_work(6, 30_000)),
        Pass(beta=log(10_000), step=15, cell=11, cell_edges=6, reach=13, **_work(2, 15_000)),
    ),
    _NETWORK_PRESETS["balanced"].fallback,
    margin=9,
    width=1,
)
_FORESTS = _Preset(
    (Pass(beta=log(100_000), step=18, cell=16, cell_edges=16, work=800_000),),
    _FALLBACK,
    16,
    width=1,
)
_NARROW_FORESTS = _FORESTS._replace(
    passes=(Pass(beta=log(3000), step=13, cell=10, cell_edges=8, reach=12, work=400_000),),
    margin=11,
)

# What a unit of cost takes from the reranker's score. It learns beside networks that saw half of
# the trees, whose costs deserve less trust than those of the network that saw them all.
_UNITS_IN_TRAINING, _RERANKER_UNITS = 200, 400
# An acquired model, or one of the first release, has a network but no reranker. It uses the
# perceptron of the maxent taggers, which trusts costs too little. Each unit takes this much more.
_UNITS_WITHOUT_RERANKER = 25
# The candidates that the forest model ranks by their probability.
_RANKED = 16
# For each classifier: the supertagger's beta, and the weight of its scores beside the costs.
_CLASSIFIERS = {
    Templates.NINOMIYA: (log(1000), 0.6),
    Templates.YTRESTOL: (0.0, 2.0),
    Templates.ZHANG_CLARK: (log(10_000), 0.02),
}


def options(
    strategy: str,
    preset: str | None = None,
    width: float | None = None,
    *,
    network: bool = False,
    reranker: bool = False,
    spans: bool = False,
    strict: bool = False,
    n: int = 1,
) -> _core.Options:
    """Return the options of a strategy, for `n` results from a model with those weights or not.

    A network that scores `spans` was trained over whole trees, and needs no perceptron.
    """
    _check_name("strategy", strategy, tuple(STRATEGIES))
    _check_name("preset", preset or "balanced", PRESETS)
    if width is not None and not 1 <= width <= 1e6:
        raise HeadwayError(f"width must be from 1 to 1,000,000, not {width}")
    parts = STRATEGIES[strategy]
    usual_preset = _PRESETS[preset or "balanced"]
    has_narrow = network and strategy == "guided"
    narrower = (_SPAN_PRESETS if spans else _NETWORK_PRESETS) if has_narrow else {}
    own_preset = narrower.get(preset or "balanced", usual_preset)
    chosen = _options(own_preset)
    if own_preset is not usual_preset:
        chosen.listing, chosen.list_margin = usual_preset.passes[0], usual_preset.margin
    if preset == "best":
        if strategy != "guided":
            raise HeadwayError(f"the preset best is for the strategy guided, and not {strategy}")
        chosen.sure_enough = _SURE_ENOUGH
    chosen.weights, chosen.network = parts.weights or "", network
    if isinstance(parts, Chart):
        chosen.method, chosen.passes = Method.CHART, [Pass(work=200_000_000)]
    elif isinstance(parts, Unguided):
        _set_unguided(chosen, parts, width or parts.width)
    else:
        chosen.joint, chosen.semantic = parts.is_joint, parts.semantic
        chosen.network = network and parts.is_joint
        chosen.cost_weight = _UNITS_WITHOUT_RERANKER * chosen.network
        reranks = reranker and not (spans and preset == "fast")
        if chosen.network and reranks and parts.weights == "parser":
            chosen.weights, chosen.cost_weight = "reranker", _RERANKER_UNITS
            chosen.beam_margin = own_preset.beam_margin
        elif chosen.network and spans and parts.weights == "parser":
            chosen.weights = ""
        chosen.doubt = _DOUBT if chosen.network and preset != "fast" else inf
        usual = _RANKED if parts.semantic is not None else chosen.width if parts.is_joint else 1
        chosen.width = int(width or usual)
        if strict and preset != "fast":
            chosen.passes = [*chosen.passes, *_BEFORE_GIVING_UP]
        if n != 1 and parts.is_joint and parts.semantic is None:
            work = _WORK_FOR_A_RESULT * min(n or _USUAL_LIST, _LONGEST_LIST)
            chosen.longer_list = [Pass(**_WIDE, work=work), Pass(work=work)]
    return chosen


def for_large_scorer(small: _core.Options) -> _core.Options:
    """Return the same search for the costs of a pretrained encoder, which need no perceptron."""
    chosen = small.copy()
    chosen.network, chosen.weights = True, ""
    chosen.cost_weight = _UNITS_WITHOUT_RERANKER
    return chosen


def for_constraints(chosen: _core.Options) -> None:
    """A constraint may ask for what the model finds unlikely, and that is no reason to repair."""
    if chosen.method == Method.UNGUIDED:
        raise HeadwayError("constraints need a strategy with a chart, such as guided or chart")
    if chosen.method == Method.GUIDED and not chosen.strict:
        chosen.passes, chosen.doubt = [*chosen.passes, *_BEFORE_GIVING_UP], inf


def training_options(network: bool = False) -> _core.Options:
    chosen = _options(_TRAINING)
    chosen.network, chosen.cost_weight = network, _UNITS_IN_TRAINING * network
    return chosen


def large_options(n: int = 1) -> _core.Options:
    """Return the search of the preset `best` for the sentences that its encoder scores."""
    return for_large_scorer(options("guided", "best", network=True, n=n))


def choosing_options(n: int) -> _core.Options:
    """Return the search for `n` analyses of a teacher's, among which gold dependencies choose."""
    chosen = large_options(n)
    chosen.results, chosen.margin, chosen.text_rules = n, _CHOOSING_MARGIN, True
    return chosen


def labelling_options() -> _core.Options:
    """Return the search by which a teacher labels text."""
    chosen = for_large_scorer(_options(_LABELLING))
    chosen.doubt, chosen.text_rules = _DOUBT, True
    return chosen


def forest_options(is_narrow: bool = False) -> _core.Options:
    """Return the search that makes the forests over which a neural scorer is trained."""
    return _options(_NARROW_FORESTS if is_narrow else _FORESTS)


def _check_name(kind: str, name: str, known: tuple[str, ...]) -> None:
    if name not in known:
        raise HeadwayError(f"there is no {kind} {name}; choose from {', '.join(known)}")


def _options(preset: _Preset) -> _core.Options:
    chosen = _core.Options()
    chosen.passes, chosen.fallback = list(preset.passes), preset.fallback
    chosen.substitution = _SUBSTITUTION
    chosen.last_resort = Pass(beta=log(10), step=8, cell=6, cell_edges=3, work=1_500_000)
    chosen.margin, chosen.width = preset.margin, preset.width
    if preset.short_margin is not None:
        chosen.short_margin, chosen.short_tokens = preset.short_margin, _SHORT_TOKENS
    chosen.joint, chosen.max_tokens = True, MAX_TOKENS
    chosen.theta, chosen.max_sequences = log(100), 20
    return chosen


def _set_unguided(chosen: _core.Options, parts: Unguided, width: float) -> None:
    beta, chosen.scoring.scale = _CLASSIFIERS[parts.templates]
    chosen.method, chosen.search, chosen.width = Method.UNGUIDED, parts.search, int(width)
    chosen.passes = [Pass(beta=beta, work=int(4_000_000 * max(1, width / parts.width)))]
    chosen.scoring.templates = parts.templates
    # A deterministic parser needs only the best legal move.
    margins = {Search.BEST_FIRST: log(width), Search.BACKTRACKING: 8, Search.BEAM: 6 * (width >= 2)}
    chosen.scoring.margin = margins[parts.search]
    chosen.allowed.check, chosen.allowed.step, chosen.allowed.repair = parts.check, 9, 2
    chosen.allowed.fragments = parts.templates == Templates.ZHANG_CLARK
