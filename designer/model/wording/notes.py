"""Notes that say what they are about, so that a report can give each kind its place."""

from collections.abc import Iterable
from typing import Literal, Self

NoteKind = Literal["todays-order", "coordination", "unchecked", "schedule"]

NOT_CHECKED = "not checked: "


class Note(str):
    """A note with a `kind`: on the existing phase sequence, lost coordination, an unchecked rule, or the schedule.

    It is text like any other note, so results and their JSON need not tell the two apart.
    """

    kind: NoteKind

    def __new__(cls, text: str, kind: NoteKind) -> Self:
        note = super().__new__(cls, text)
        note.kind = kind
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[str, NoteKind]]:
        return type(self), (str(self), self.kind)


def unchecked_note(text: str) -> Note:
    """Return the note that a rule was not checked."""
    return Note(NOT_CHECKED + text, "unchecked")


def of_kind(notes: Iterable[str], kind: NoteKind) -> list[str]:
    """Return the notes of one kind."""
    return [note for note in notes if isinstance(note, Note) and note.kind == kind]


def without_kind(notes: Iterable[str], kind: NoteKind) -> list[str]:
    """Return all other notes."""
    return [note for note in notes if not (isinstance(note, Note) and note.kind == kind)]


class LastingStep(str):
    """A step of progress that stays on the screen."""

    __slots__ = ()
