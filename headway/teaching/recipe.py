"""The settings of teaching. A TOML file may give any, in a table for each field of `Recipe`."""

import tomllib
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from headway.supertag.network import SHAPE
from headway.support.errors import HeadwayError, Place
from headway.support.files import read_source

_SIZES = ("inputs", "memory", "hidden", "labels", "pointers", "attachments", "spans")


@dataclass(frozen=True)
class Teacher:
    encoder: str = "FacebookAI/roberta-base"  # A name at Hugging Face, or a folder.
    layers: int = 0  # Use only so many of its lowest, or with 0 all.
    rank: int = 32  # Of the update to each of its matrices.
    width: int = 1024  # Of the heads' hidden layer. Their other vectors are a part of that.
    batch: int = 1000  # In the encoder's word pieces.
    epochs: int = 3
    rate: float = 7e-4  # For the encoder.
    heads_rate: float = 1e-3


@dataclass(frozen=True)
class Refining:
    """The last epochs of a scorer."""

    epochs: int = 1
    forests: float = 5.0  # The weight of the loss over whole trees, beside that of the heads.
    margin: float = 0.3  # By how many nats a tree should lose for each of its wrong steps.


@dataclass(frozen=True)
class Labelling:
    sentences: int = 1_000_000  # The most to take from the texts, equally many from each.
    treebank: int = 1_000_000  # The most to take from the gold trees, which are learnt from anyway.
    temperature: float = 1.0  # A higher one gives the teacher's second choices more weight.


@dataclass(frozen=True)
class Student:
    """Sizes are multiples of eight. All but `inputs` make parsing slower."""

    inputs: int = SHAPE.inputs
    layers: int = SHAPE.layers
    memory: int = SHAPE.memory
    hidden: int = SHAPE.heads.hidden
    labels: int = SHAPE.heads.labels
    pointers: int = SHAPE.heads.pointers
    attachments: int = SHAPE.heads.attachments
    spans: int = SHAPE.heads.spans
    batch: int = 2000  # In tokens.
    epochs: int = 10
    rate: float = 5e-3
    dropout: float = 0.05


@dataclass(frozen=True)
class Variations:
    """How many variations of each kind an epoch has, for each gold tree."""

    plain: float = 0.1
    coordinated: float = 0.025
    command: float = 0.06
    terse: float = 0.025
    headline: float = 0.05
    careless: float = 0.04


@dataclass(frozen=True)
class Recipe:
    teacher: Teacher = Teacher()
    teacher_refining: Refining = Refining()
    labelling: Labelling = Labelling()
    student: Student = Student()
    student_refining: Refining = Refining(epochs=2)
    refining_sentences: int = 1_000_000  # The most in an epoch of the student's refining.
    variations: Variations = Variations()
    # How many sentences with rare constructions an epoch has, for each gold tree. They come from
    # frames, and so are kept from the teacher until it is refined.
    constructions: float = 0.03
    # The student starts from the model's own network, and has the sizes of its word vectors and its
    # LSTM. The model's linear models, its reranker among them, and its generator are kept.
    inherit: bool = False
    # A stem that is rare in the text costs the student's chart its whole prior. That needs millions
    # of words: in less, common verbs may be seen only in other forms.
    whole_priors: bool = False

    @classmethod
    def read(cls, path: Path) -> "Recipe":
        try:
            tables = tomllib.loads(read_source(path, None, None)[0])
        except tomllib.TOMLDecodeError as error:
            raise HeadwayError(f"this is not TOML: {error}", Place(path)) from None
        recipe: Recipe = _with(cls(), tables, "", path)
        return recipe.checked(Place(path))

    def checked(self, place: Place) -> "Recipe":
        teacher, student = asdict(self.teacher), asdict(self.student)
        for name in _SIZES:
            if student[name] % 8 or not student[name]:
                raise HeadwayError(f"student.{name} must be a multiple of 8", place)
        positive = {f"teacher.{name}": teacher[name] for name in ("rank", "batch", "epochs")}
        positive |= {f"student.{name}": student[name] for name in ("layers", "batch", "epochs")}
        positive["labelling.temperature"] = self.labelling.temperature
        positive["refining_sentences"] = self.refining_sentences
        for name in (name for name, value in positive.items() if not value):
            raise HeadwayError(f"{name} must be more than 0", place)
        if self.teacher.width < 8 or self.student.dropout >= 1:
            raise HeadwayError(
                "teacher.width must be 8 or more, and student.dropout under 1", place
            )
        return self

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _with(defaults: Any, given: Any, name: str, path: Path) -> Any:
    """Return some settings with those that a file gives in their place."""
    if isinstance(defaults, str | int | float):
        kinds = (int, float) if isinstance(defaults, float) else (type(defaults),)
        if type(given) not in kinds or (not isinstance(given, str) and not 0 <= given < 1e9):
            raise HeadwayError(f"{name} is {given!r}, not something like {defaults!r}", Place(path))
        return type(defaults)(given)
    if not isinstance(given, dict):
        raise HeadwayError(f"{name} must be a table: [{name}]", Place(path))
    known = [field.name for field in fields(defaults)]
    for key in given.keys() - known:
        message = f"there is no setting {f'{name}.{key}'.lstrip('.')}; there are {', '.join(known)}"
        raise HeadwayError(message, Place(path))
    changed = {
        key: _with(getattr(defaults, key), value, f"{name}.{key}".lstrip("."), path)
        for key, value in given.items()
    }
    return replace(defaults, **changed)
