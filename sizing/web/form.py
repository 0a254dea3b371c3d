"""Fields that edit a draft. They check nothing: the studies do, and `explain` puts each message beside its field."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar
from uuid import uuid4

import pandas as pd
import streamlit as st

from sizing.errors import InputProblem
from sizing.notices import Notice
from sizing.web.draft import Draft, parsed, spelt
from sizing.web.questions import QUESTIONS, answers, keys_of, takes
from sizing.web.showing import literal
from sizing.web.uploads import keep

Message = TypeVar("Message", InputProblem, Notice)
Parser = Callable[[str], Any]
Columns = Mapping[str, tuple[str, Parser]]
"""For each key, it has the heading of a table's column and the function that reads its cells."""


def words(text: str) -> str | None:
    """Read a field in which even a number is text."""
    return text.strip() or None


@dataclass(frozen=True)
class Field:
    """The look of one input field, and the way in which its text is read."""

    label: str
    help: str = ""
    read: Parser = parsed
    unset: str = ""
    """The empty field shows this."""
    percent_up_to: float | None = None
    """If set, the key is a fraction that is shown as a percentage."""


@dataclass
class _Widget:
    key: str
    first: Any
    last: Any


class Form:
    """The fields of one page. It is made anew each time that the page is drawn."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._places: dict[str, Any] = {}
        self._asked: set[str] = set()

    def edited(self, name: str, value: Any, draw: Callable[[Any, str], Any]) -> Any:
        """Return what ``draw(first value, widget key)`` makes of `value`.

        A value changed elsewhere gets a new widget.
        """
        widgets = st.session_state.setdefault("widgets", {})
        widget = widgets.get(name)
        if widget is None or repr(widget.last) != repr(value):
            widget = widgets[name] = _Widget(f"{name} {uuid4().hex}", value, value)
        elif widget.key not in st.session_state:
            # Streamlit forgets a widget that the last run did not reach. Under a new key, what is being typed would go.
            widget.first = value
        widget.last = draw(widget.first, widget.key)
        return widget.last

    def place_for(self, *keys: str, called: str = "") -> None:
        """Mark the place for messages about these keys, or about keys within them."""
        self._places |= dict.fromkeys(keys, st.container())
        self.draft.called |= dict.fromkeys(keys, called) if called else {}

    def _bound(self, key: str, draw: Callable[[Any, str], Any]) -> Any:
        before = self.draft.get(key)
        if (value := self.edited(key, before, draw)) != before:
            self.draft.set(key, value)
        return value

    def typed(self, name: str, value: Any, field: Field) -> Any:
        """Draw a field that is only a part of a key's value.

        Put its value into the draft before drawing more: the next keystroke may end this run at any drawing.
        """
        return self.edited(name, value, lambda first, widget: _input(field, field.help, first, widget))

    def fields(self, fields: Mapping[str, Field | str]) -> None:
        """Draw fields side by side, with the messages about any of them below."""
        for column, (key, field) in zip(st.columns(max(len(fields), 2)), fields.items(), strict=False):
            field = Field(field) if isinstance(field, str) else field
            self.draft.called[key] = f'"{field.label}"'
            with column:
                self._bound(key, partial(_input, field, f"{field.help}\n\nIn a scenario: `{key}`"))
        self.place_for(*fields)

    def choice(self, key: str, label: str, choices: Iterable[Any] | Mapping[Any, str], unset: str = "") -> Any:
        """Draw a list to choose from. `choices` may give each its words. With `unset`, the key may be left out."""
        names = dict(choices) if isinstance(choices, Mapping) else {each: _named(each) for each in choices}
        names = ({None: unset} if unset else {}) | names

        def draw(first: Any, widget: str) -> Any:
            values = list(names)
            texts = list(names.values())
            if first is not None and first not in values:
                values = [*values, first]
                texts = [*texts, spelt(first)[:80]]
            at = values.index(first) if first in values else None
            chosen = st.selectbox(label, texts, at, key=widget, help=f"In a scenario: `{key}`", placeholder="Choose")
            return values[texts.index(chosen)] if chosen else None

        self.draft.called.setdefault(key, f'the answer to "{label}"' if label.endswith("?") else f'"{label}"')
        value = self._bound(key, draw)
        self.place_for(key)
        return value

    def rows(self, name: str, rows: Any, columns: Columns) -> list[dict[str, Any]] | None:
        """Draw a table that can be typed or pasted into."""

        def draw(first: Any, widget: str) -> Any:
            given = [row for row in first if isinstance(row, dict)] if isinstance(first, list) else []
            every = {**columns, **{key: (key, parsed) for row in given for key in row if key not in columns}}
            cells = [[spelt(row.get(key)) for key in every] for row in given or [{}]]
            before = pd.DataFrame(cells, columns=list(every), dtype="string")
            headings = {key: st.column_config.TextColumn(heading, default="") for key, (heading, _) in every.items()}
            after = st.data_editor(
                before, column_config=headings, num_rows="dynamic", hide_index=True, height="content", key=widget
            )
            if after.equals(before):
                return first
            typed = after.fillna("").to_dict("records")
            read = [{key: every[str(key)][1](cell) for key, cell in row.items() if cell.strip()} for row in typed]
            return [{key: value for key, value in row.items() if value is not None} for row in read if row] or None

        found: list[dict[str, Any]] | None = self.edited(name, rows, draw)
        return found

    def table(self, key: str, columns: Columns) -> None:
        """Draw a table that edits a key whose value is a list of tables."""
        self.draft.set(key, self.rows(key, self.draft.get(key), columns))
        self.place_for(key, called="the table")

    def file(self, key: str, label: str, help: str, displaces: Sequence[str] = (), most_mb: int | None = None) -> None:
        """Draw an upload, and the answers that its reader has been given. A new file starts without them."""
        settings = {key.removesuffix("file") + name: name for name in QUESTIONS} if _is_file(key) else {}
        self.draft.called |= {setting: f"the file's {name.replace('_', ' ')}" for setting, name in settings.items()}
        if upload := st.file_uploader(label, help=help, key=_uploader(key), max_upload_size=most_mb):
            self.draft.update({**dict.fromkeys([*settings, *displaces]), key: keep(upload.name, upload.getvalue())})
            self.draft.offered.clear()
            _uploader(key, anew=True)
            st.rerun()
        if (name := self.draft.get(key)) is not None:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"In use: **{literal(spelt(name))}**", width="content")
                if st.button("Remove", key=f"remove {key}", type="tertiary", icon=":material/close:"):
                    self.draft.update(dict.fromkeys([key, *settings]))
                    st.rerun()
                is_open = bool(settings) and st.toggle("Say how it is read", key=f"how {key}")
            for setting, name in settings.items():
                if self.draft.get(setting) is not None or (is_open and takes(key.rpartition(".")[0], name)):
                    self._ask(setting)
        self.place_for(key, *settings)

    def _ask(self, key: str) -> None:
        """Draw a reader's question, as a choice wherever its answers can be listed."""
        section, _, setting = key.rpartition(".")
        given = self.draft.get(section) if section else self.draft.data
        self._asked.add(key)
        choices = list(self.draft.offered.get(key, ())) or answers(section, setting, given)
        if choices and setting == "column" and section == "load":
            self._bound(key, partial(_some_of, f"{QUESTIONS[setting]} Several are added up.", choices))
        elif choices:
            self.choice(key, QUESTIONS[setting], choices, "Not answered")
        else:
            self.fields({key: Field(QUESTIONS[setting], read=parsed if setting == "step_minutes" else words)})

    def _is_open_question(self, key: str) -> bool:
        section, dot, setting = key.rpartition(".")
        has_file = self.draft.get(f"{section}{dot}file") is not None and f"{section}{dot}file" in self._places
        return setting in QUESTIONS and takes(section, setting) and has_file and key not in self._asked

    def _switch(self, name: str, chosen: str, before: str, keys: Iterable[str], fresh: dict[str, Any]) -> None:
        """Set `keys` aside on a change of way, and give them the values that the new way had, or else `fresh`."""
        if chosen != before:
            self.draft.aside[name, before] = {key: self.draft.get(key) for key in keys}
            self.draft.update(dict.fromkeys(self.draft.aside[name, before]))
            self.draft.update(self.draft.aside.get((name, chosen), fresh))

    def one_of(self, label: str, ways: Mapping[str, dict[str, Any]], keys: Iterable[str], found: str) -> str:
        """Draw several ways to give the same `keys`, each with the values that it starts from.

        `found` is the draft's.
        """
        before = self.draft.ways.get(label, found)
        names = list(ways)
        chosen: str = self.edited(
            label, before, lambda first, widget: st.radio(label, names, names.index(first), key=widget, horizontal=True)
        )
        self._switch(label, chosen, before, keys, ways[chosen])
        self.draft.ways[label] = chosen
        return chosen

    def part(self, section: str, label: str, fresh: dict[str, Any]) -> bool:
        """Draw a tick for a part that the system may lack."""
        had = section in self.draft.data
        has: bool = self.edited(section, had, lambda first, widget: st.checkbox(label, first, key=widget))
        self._switch(section, str(has), str(had), [section], {section: fresh} if has else {})
        return has

    def _place_of(self, keys: list[str]) -> Any:
        for key in keys:
            for known, place in self._places.items():
                if f"{key}.".startswith(f"{known}."):
                    return place
        return None

    def explain(self, messages: Iterable[Message], show: Callable[[str], Any]) -> list[Message]:
        """Show each message beside its field, with the choice that answers it. Return those that have no field."""
        homeless = []
        for message in messages:
            keys = keys_of(message)
            if (place := self._place_of(keys)) is None:
                homeless.append(message)
                continue
            with place:
                show(literal(self.draft.reworded(message)))
                for key in filter(self._is_open_question, keys):
                    if isinstance(message, InputProblem) and message.choices and key == keys[0]:
                        self.draft.offered[key] = message.choices
                    self._ask(key)
                    if self.draft.get(key) is not None:
                        st.rerun()
        return homeless


def _is_file(key: str) -> bool:
    return key.rpartition(".")[2] == "file"


def _uploader(key: str, anew: bool = False) -> str:
    """Return the widget key of an uploader. A new widget key empties the uploader."""
    keys = st.session_state.setdefault("uploaders", {})
    if anew or key not in keys:
        keys[key] = f"upload {uuid4().hex}"
    return str(keys[key])


def _named(value: Any) -> str:
    return {"true": "Yes", "false": "No", ".": "A point", ",": "A comma"}.get(spelt(value), spelt(value))


def _some_of(label: str, choices: list[str], first: Any, widget: str) -> Any:
    given = [] if first is None else first if isinstance(first, list) else [first]
    chosen = st.multiselect(label, list(dict.fromkeys([*choices, *given])), given, key=widget, placeholder="Choose")
    return chosen[0] if len(chosen) == 1 else chosen or None


def _input(field: Field, help: str, first: Any, widget: str) -> Any:
    shared: dict[str, Any] = {"key": widget, "help": help.strip() or None, "placeholder": field.unset}
    most = field.percent_up_to
    if most and (first is None or (type(first) in (int, float) and 0 <= first * 100 <= most)):
        before = None if first is None else round(first * 100.0, 10)
        after = st.number_input(f"{field.label} (%)", 0.0, float(most), before, step=1.0, format="%g", **shared)
        return first if after == before else None if after is None else round(after / 100, 12)
    text = st.text_input(f"{field.label}{' (a fraction)' if most else ''}", spelt(first), **shared)
    return first if text == spelt(first) else field.read(text)
