"""A whole scenario of either kind, and the checks that span its sections."""

import os
from collections.abc import Iterator
from pathlib import Path

from pydantic import PrivateAttr

from sizing.errors import InputProblem, suggest
from sizing.readers.table.files import BUILTIN_PREFIX, BUILTIN_WEATHER, locate
from sizing.scenario.load import LoadPart, LoadSection
from sizing.scenario.messages import shown
from sizing.scenario.sections import ALTERNATIVES, CheckedSection, FileSection
from sizing.scenario.values import Section


def parts_of(document: "Document") -> list[CheckedSection]:
    """Return the sections that have checks of their own."""
    return [section for _, section in document if isinstance(section, CheckedSection)]


class Document(Section):
    """A whole scenario, of either kind."""

    _folder: Path = PrivateAttr(default_factory=Path)

    @property
    def folder(self) -> Path:
        """The folder from which its relative paths start."""
        return self._folder

    def file_sections(self) -> dict[str, FileSection]:
        """Return the sections that can name a file, by their dotted keys."""
        sections = dict(self)
        for name, section in self:
            if isinstance(section, Section):
                sections |= {f"{name}.{key}": value for key, value in section}
            elif isinstance(section, list):
                sections |= {f"{name}.{number}": each for number, each in enumerate(section, 1)}
        for name, load in self.loads.items():
            sections |= {name: load, f"{name}.monthly_kwh": load.monthly_kwh}
        return {name: section for name, section in sections.items() if isinstance(section, FileSection)}

    @property
    def loads(self) -> dict[str, LoadPart]:
        """The main load and those that are added to it, by the names with which their keys begin."""
        load: LoadSection | None = getattr(self, "load", None)
        return load.parts if load else {}

    @property
    def needs_pv_output(self) -> bool:
        """Whether the panels' output must come from the weather or from a file of its own."""
        return True

    def _problems(self) -> Iterator[InputProblem]:
        for part in parts_of(self):
            yield from part.problems()
        yield from self._without_weather()
        yield from self._rivals()
        yield from self._absent_files()

    def _without_weather(self) -> Iterator[InputProblem]:
        sections = self.file_sections()
        for name in ("pv", "wind"):
            needs_output = name in sections and (name == "wind" or self.needs_pv_output)
            if "weather" not in sections and needs_output and sections[name].file is None:
                text = f"[{name}] has no weather. Add [weather] with a file, or give {name}.file."
                yield InputProblem(text, ("weather", f"{name}.file"))
        for name, load in self.loads.items():
            if "weather" not in sections and load.profile == "heat-pump":
                text = f'{name}.profile = "heat-pump" follows the outdoor temperature. Add [weather] with a file.'
                yield InputProblem(text, ("weather",))

    def _rivals(self) -> Iterator[InputProblem]:
        for name, keys in ALTERNATIVES.items():
            given = {f"{name}.{key}": getattr(getattr(self, name, None), key, None) for key in keys}
            given = {key: value for key, value in given.items() if value is not None}
            if len(given) > 1:
                both = " and ".join(f"{key} = {shown(value)}" for key, value in given.items())
                yield InputProblem(f"{both}: keep only one.", tuple(given))

    def _absent_files(self) -> Iterator[InputProblem]:
        for name, section in self.file_sections().items():
            if section.file is None and name.startswith("battery."):
                yield InputProblem(f"{name}.file is missing. Add it, or give a number.", (name,))
            if not isinstance(file := section.file, str):
                continue
            if file.startswith(BUILTIN_PREFIX) and name == "weather":
                advice = "" if file in BUILTIN_WEATHER else f"not known. {suggest(file, BUILTIN_WEATHER)}"
            elif "://" in file:
                advice = "nothing is downloaded. Save the file, and give its path."
            elif not os.path.exists(path := locate(file, self.folder)):
                advice = f"there is no file {path}. Paths start from the scenario's folder."
            else:
                advice = ""
            if advice:
                yield InputProblem(f"{name}.file = {shown(file)}: {advice}", (f"{name}.file",))
