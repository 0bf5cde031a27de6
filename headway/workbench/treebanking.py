"""A profile that is being treebanked."""

import getpass
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from headway.output.profile_writer import Rows, now, write_items
from headway.parser import Parser
from headway.results import Analysis
from headway.support.errors import HeadwayError, Place
from headway.support.files import StrPath, open_binary, read_lines
from headway.support.version import VERSION
from headway.treebank.profiles import Profile, is_profile, read_items, read_table
from headway.treebank.tokenized import to_yy
from headway.workbench.annotations import Item, read_annotated
from headway.workbench.decisions import Decision, chains_of
from headway.workbench.saving import finish_saving, save
from headway.workbench.surveys import QUICK, Effort, settling, survey


class Treebank:
    """Threads may share one. Each method takes the parser, since the grammar may change."""

    def __init__(self, path: StrPath, encoding: str | None = None) -> None:
        """Open a profile. A text file gets a new one beside it, or the one that it got before."""
        is_text = Path(path).is_file()
        self.path = _profile_for(Path(path), encoding) if is_text else Path(path)
        self._profile = Profile.of(Profile(self.path, None if is_text else encoding))
        if self._profile.parts() != [self._profile]:
            raise HeadwayError("this profile is virtual; name one of its parts", Place(path))
        finish_saving(self._profile)
        self.items = {item.id: item for item in read_annotated(self._profile)}
        if not self.items:
            raise HeadwayError("this profile has no items", Place(self.path))
        self._lock = threading.Lock()

    def put_least_confident_first(self, parser: Parser) -> None:
        """A model with no weights has no confidence, so there the most ambiguous come first."""

        def confidence(item: Item) -> tuple[float, float]:
            sentence = item.input(parser)
            best = parser.parse(sentence).analyses[:1] if parser.info.is_trained else ()
            if best and best[0].confidence is not None:
                return best[0].confidence, 0
            return 0, -survey(parser, sentence, ()).trees

        self.items = {item.id: item for item in sorted(self.items.values(), key=confidence)}

    def item(self, identifier: str | None) -> Item:
        """With no identifier, return the first item that is still open, or else the first."""
        if not identifier:
            return self.next_open(None) or next(iter(self.items.values()))
        if identifier not in self.items:
            raise HeadwayError(f"the profile has no item {identifier}")
        return self.items[identifier]

    def next_open(self, after: Item | None) -> Item | None:
        at = list(self.items).index(after.id) + 1 if after else 0
        items = list(self.items.values())
        return next((item for item in items[at:] + items[:at] if item.verdict == "open"), None)

    def decisions(self, parser: Parser, item: Item) -> Sequence[Decision]:
        """Return those that were saved, with any more that it takes to leave the accepted tree."""
        if not item.udf:
            return item.decisions
        chains = chains_of(item.udf, parser.info.type_of)
        return settling(parser, item.input(parser), item.decisions, chains)

    def accept(
        self, parser: Parser, item: Item, decisions: Sequence[Decision], effort: Effort = QUICK
    ) -> None:
        """Save the best analysis that remains, with enough decisions to leave just that."""
        sentence = item.input(parser)
        found = survey(parser, sentence, decisions, effort)
        if not found.result.analyses:
            raise HeadwayError("no analysis remains, so none can be accepted")
        if not found.is_settled:
            decisions = settling(parser, sentence, decisions, found.chains)
        best = found.result.analyses[0]
        self._save(parser, replace(item, verdict="accepted", decisions=decisions), best)

    def reject(self, parser: Parser, item: Item) -> None:
        """Record that no analysis is right. As in FFTB, its decisions are dropped."""
        self._save(parser, replace(item, verdict="rejected", decisions=()), None)

    def _save(self, parser: Parser, item: Item, best: Analysis | None) -> None:
        yy = to_yy(item.input(parser).tokens or ())
        item = replace(item, udf=best.udf if best else "", yy=yy, author=_user(), inferred=())
        rows: Rows = item.rows(parser) | {"result": []}
        if best:
            texts = {"derivation": best.udf, "mrs": best.simplemrs, "tree": best.tree or ""}
            rows["result"] = [{"result-id": 0, **texts}]
        with self._lock:
            finish_saving(self._profile)
            parse = self._parse_row(item, rows)
            rows["parse"] = [parse | {"p-input": yy, "readings": len(rows["result"]), "error": ""}]
            save(self._profile, str(parse["parse-id"]), rows)
            self.items[item.id] = item

    def _parse_row(self, item: Item, rows: Rows) -> dict[str, object]:
        """Return the item's row of `parse`, or a new one. For that, `rows` may get a run too."""
        numbers = [0]
        for row in read_table(self._profile, "parse"):
            if row["i-id"] == item.id and item.parse_id in (None, row["parse-id"]):
                return dict(row)
            numbers += [int(row["parse-id"])] * row["parse-id"].isdecimal()
        runs = [row["run-id"] for row in read_table(self._profile, "run")]
        if not runs:
            rows["run"] = [{"run-id": 0, "application": f"Headway {VERSION}", "start": now()}]
        run = runs[-1] if runs else 0
        return {"parse-id": max(numbers) + 1, "run-id": run, "i-id": item.id, "date": now()}


def _user() -> str:
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return ""


def _profile_for(path: Path, encoding: str | None) -> Path:
    """As in PyDelphin, a line that starts with * is an ungrammatical item."""
    with open_binary(path) as file:
        lines = list(read_lines(file, path, encoding))
    for error in filter(None, (line.error for line in lines)):
        raise HeadwayError(error)
    texts = list(filter(None, (line.text.strip() for line in lines)))
    items = [(text.removeprefix("*").lstrip(), not text.startswith("*")) for text in texts]
    if not items:
        raise HeadwayError("this file has no sentences", Place(path))
    folder = path.with_suffix("" if path.suffix else ".profile")
    if not is_profile(folder):
        write_items(folder, items)
    elif [text for _, text in read_items(folder)] != [text for text, _ in items]:
        message = f"{folder} has other sentences; name that profile, or rename this file"
        raise HeadwayError(message, Place(path))
    return folder
