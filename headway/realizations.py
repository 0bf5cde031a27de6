"""What generating from an MRS gives."""

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

Status = Literal["generated", "approximate", "no_result", "rejected"]
STATUSES: tuple[Status, ...] = get_args(Status)


@dataclass(frozen=True)
class Realization:
    """One sentence for an MRS. A higher score is better, among those of one MRS.

    `simplemrs` is the sentence's own MRS. Joined pieces have none.
    """

    text: str
    udf: str = field(repr=False)
    score: float
    simplemrs: str | None = field(default=None, repr=False)

    @property
    def derivation(self) -> Any:
        """The tree, as a `delphin.derivation.Derivation`."""
        from delphin import derivation

        return derivation.from_string(self.udf)


@dataclass(frozen=True)
class Generation:
    """The answer for one MRS, with its sentences best first.

    `error` says why there is none, or what an approximate one lacks. `relations`, `edges` and
    `seconds` are for diagnosis.
    """

    status: Status
    error: str | None = None
    results: tuple[Realization, ...] = ()
    relations: int = field(default=0, repr=False, compare=False)
    edges: int = field(default=0, repr=False, compare=False)
    seconds: float = field(default=0, repr=False, compare=False)

    @property
    def text(self) -> str | None:
        """The best sentence, or None."""
        return self.results[0].text if self.results else None

    def to_dict(self) -> dict[str, Any]:
        """Return the record that `-f jsonl` writes, less its `id`."""
        results = [{"text": r.text, "derivation": r.udf, "score": r.score} for r in self.results]
        return {"status": self.status, "error": self.error, "results": results}
