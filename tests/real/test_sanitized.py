"""A few dozen sentences with the ERG. `.ci/sanitize` runs this on the sanitized core too."""

import headway
from headway.models.model import Model
from headway.treebank.profiles import read_items

ODD = ["Him are the of ) saw.", "Visit http://example.org/a?b=1 at 3:30pm -- or e-mail me!", "…"]


def test_token_mapping_and_the_on_demand_cfg_run_on_two_threads(erg, shared):
    texts = [text for _, text in read_items(shared / "redwoods/dev/wsj20")][::50] + ODD
    # So small a cache is emptied several times on the way.
    parser = headway.Parser(Model(erg.store, cache_bytes=5_000_000))
    results = list(parser.pipe(texts, jobs=2, n=2, labels=True))
    assert len(results) > 36
    assert all(result.analyses for result in results)
    assert sum(result.statistics.misses for result in results) > 1000
