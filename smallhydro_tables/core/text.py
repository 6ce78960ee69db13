"""Sentences that a report can translate. `language.py` does so."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from smallhydro_tables.core.errors import SmallHydroWarning


class Text(str):
    """An English sentence that remembers its template, which is the key of its translations."""

    template: str
    values: dict[str, Any]


def say(template: str, /, **values: Any) -> Text:
    text = Text(template.format(**values))
    text.template, text.values = template, values
    return text


def known_as(name: str, meaning: str | None = None) -> Text:
    """A key or a column. English shows it as it is typed, and other languages say what it means."""
    text = Text(name)
    text.template, text.values = getattr(meaning, "template", name), {}
    return text


def joined(parts: Sequence[str], separator: str = ", ") -> Text:
    """Several texts as one, each still translatable."""
    template = separator.join(f"{{part{index}}}" for index in range(len(parts)))
    return say(template, **{f"part{index}": part for index, part in enumerate(parts)})


def message_of(problem: BaseException | str) -> str:
    """An error's or a warning's message, still translatable if it was."""
    if isinstance(problem, BaseException) and len(problem.args) == 1:
        problem = problem.args[0]
    return problem if isinstance(problem, str) else str(problem)


_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Warn the caller of a public function."""
    if (collected := _COLLECTED.get()) is None:
        warnings.warn(message, SmallHydroWarning, stacklevel=3)
    else:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Within it, what `warn` is given in this thread joins the list, and is not raised."""
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)
