"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from factorscope.app._services import Query, Source


class Ink(NamedTuple):
    """Words in the colour of the marks that they name."""

    text: str
    tone: str


class Question(NamedTuple):
    """`tests/app/lessons/test_answers.py` checks the numbers in each answer."""

    text: str
    answer: str


class Dial(NamedTuple):
    """A slider. `span` is lowest, highest and step.

    Attributes:
        in_scene: It is the p or the b of the slide's scene, which the browser draws.
        few: For a dial that the server follows, because the lesson has too many settings to send
            them all: the values that the file without a server offers.
    """

    name: str
    label: str
    first: float
    span: tuple[float, float, float]
    tone: str = ""
    in_scene: bool = False
    few: tuple[float, ...] = ()

    @property
    def values(self) -> list[Any]:
        low, high, step = self.span
        return list(self.few) or [
            round(low + i * step, 6) for i in range(round((high - low) / step) + 1)
        ]

    @property
    def on_server(self) -> bool:
        return bool(self.few)

    def read(self, query: Query) -> Any:
        return query.slider(self.name, self.first, self.span)


class Choice(NamedTuple):
    """A row of options, the first chosen at the start."""

    name: str
    label: str
    options: Mapping[str, str]
    in_scene: bool = False
    on_server: bool = True

    @property
    def values(self) -> list[Any]:
        return list(self.options)

    def read(self, query: Query) -> Any:
        return query.choice(self.name, self.values[0], self.options)


class Stat(NamedTuple):
    """A number under the plot. With no `value`, it is the scene's divergence.

    The terms in `label` explain themselves, so a name of the user's belongs in `meaning`.
    """

    label: str
    value: str | None
    meaning: str = ""
    tone: str = ""


# The `simulated`, `file` and `about` of a slide on a lesson's own panel.
SIMULATED = (True, "simulated-PLOT", "Simulated data")


class Slide(NamedTuple):
    """What a lesson shows at one setting. `picture` is a figure or a scene.

    Attributes:
        file, about: The name and the caption of the plot when it is exported.
    """

    picture: dict[str, Any]
    stats: list[Stat]
    code: str
    simulated: bool = True
    file: str = SIMULATED[1]
    about: str = SIMULATED[2]


class Room(NamedTuple):
    """Where a lesson is shown: with which dataset loaded, and in what size of type."""

    source: Source
    size: int

    @property
    def key(self) -> tuple[str, int]:
        return self.source.key, self.size


@dataclass(frozen=True, eq=False)
class Lesson:
    """One idea, one figure, something to try and a question.

    Attributes:
        formula: LaTeX.
        slide: Takes the room, the seed, and by name each control that is not in the scene.
        presets: Buttons, each with the settings that it makes.
        again: The label of the button that takes the next seed, and the settings that it resets.
    """

    slug: str
    title: str
    idea: Sequence[str | Ink]
    formula: str
    task: str
    question: Question
    controls: Sequence[Dial | Choice]
    slide: Callable[..., Slide]
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    again: tuple[str, Mapping[str, Any]] = ("Draw again", {})
