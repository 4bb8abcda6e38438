"""A YAML file as plain values, with the line of every key.

Scalars are typed here, not by the YAML library, whose readings of `023`, `1e-1`, `10:10:30` and
`off` depend on the YAML version.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from rarebit.errors import RarebitError, SettingError
from rarebit.text import LOOKALIKES, open_text

Place = tuple[str | int, ...]
_MAX_VALUES = 500_000
_MAX_DEPTH = 30
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_WORDS |= {"yes": True, "no": False, "on": True, "off": False}
_NUMBER = re.compile(r"[-+]?((\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?|\.?(nan|inf))", re.IGNORECASE)


@dataclass
class Document:
    path: Path
    content: Any = None
    lines: dict[Place, int] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> "Document":
        with open_text(path) as file:
            text = file.read().translate(LOOKALIKES)
        text = re.sub(r"[ \t]+$", "", text, flags=re.MULTILINE)
        document = cls(path)
        try:
            root = YAML(typ="safe", pure=True).compose(text)
        except YAMLError as error:
            raise _syntax_error(path, text, error) from None
        except RecursionError:
            raise RarebitError(f"{path}: the study is nested too deeply") from None
        document.content = None if root is None else document._convert(root, ())
        return document

    def error(self, message: str, place: Place) -> RarebitError:
        """`message`, at the line of `place` or of the nearest key that holds it."""
        while place and place not in self.lines:
            place = place[:-1]
        line = f", line {self.lines[place]}" if place in self.lines else ""
        return RarebitError(f"{self.path}{line}: {message}")

    def _convert(self, node: Node, place: Place) -> Any:
        self.lines.setdefault(place, node.start_mark.line + 1)
        if len(self.lines) > _MAX_VALUES or len(place) > _MAX_DEPTH:
            raise self.error("the study is too large, or an alias refers to itself", place)
        if isinstance(node, SequenceNode):
            return [self._convert(item, (*place, i)) for i, item in enumerate(node.value)]
        if isinstance(node, MappingNode):
            return self._mapping(node, place)
        if "\ufffd" in node.value:
            raise self.error("this text is in an unknown encoding; save the file as UTF-8", place)
        return node.value if getattr(node, "style", None) else scalar(node.value)

    def _mapping(self, node: MappingNode, place: Place) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if not isinstance(key, str):
                raise RarebitError(f"{self.path}, line {line}: a key should be a name")
            if "\ufffd" in key:
                message = "this name is in an unknown encoding; save the file as UTF-8"
                raise RarebitError(f"{self.path}, line {line}: {message}")
            if key in mapping:
                noun = "experiment" if place == ("experiments",) else "key"
                raise RarebitError(
                    f"{self.path}, line {line}: the {noun} `{key}` is repeated; a duplicate of"
                    f" line {self.lines[(*place, key)]}"
                )
            self.lines[(*place, key)] = line
            converted = self._convert(value, (*place, key))
            if key != "<<":
                mapping[key] = converted
                continue
            for shared in converted if isinstance(converted, list) else [converted]:
                if not isinstance(shared, dict):
                    raise self.error("`<<` merges a mapping", (*place, key))
                merged = shared | merged
        return merged | mapping


def scalar(text: str) -> Any:
    """
    >>> [scalar(text) for text in ("023", "1e-1", "10:10:30", "no", "1_000", "TRUE")]
    [23, 0.1, '10:10:30', False, 1000, True]
    """
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if not _NUMBER.fullmatch(text) or len(text) > 100:
        return text
    digits = re.sub(r"_|\.(?=[nNiI])", "", text)
    return int(digits) if digits.lstrip("+-").isdigit() else float(digits)


def _syntax_error(path: Path, text: str, error: YAMLError) -> RarebitError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return RarebitError(f"{path}: this is not a YAML text file")
    problem = " ".join(filter(None, (getattr(error, "context", ""), getattr(error, "problem", ""))))
    if "\t" in text.split("\n")[min(mark.line, text.count("\n"))]:
        problem = "a tab; YAML is indented with spaces"
    return RarebitError(f"{path}, line {mark.line + 1}: not valid YAML: {problem}")


def located(error: SettingError, *prefix: str | int) -> SettingError:
    return SettingError(str(error), *prefix, *error.path)
