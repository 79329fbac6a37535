"""A model given as Python values, written as TOML, so that the one reader checks every key."""

import dataclasses
import json
import numbers
import re
from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

from exactq import _core
from exactq.errors import InputError
from exactq.parts import Part

# That of the reader, which a value that holds itself also reaches.
_DEEPEST = 16


def _table(value: Any) -> Mapping[Any, Any] | None:
    """The entries of whatever has named fields."""
    if isinstance(value, Mapping):
        return value
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    return vars(value) if isinstance(value, SimpleNamespace) else None


def _string(text: object) -> str:
    name = text.name if isinstance(text, Part) else text
    if not isinstance(name, str | numbers.Integral):
        raise TypeError(f"a name or a key must be a string, not {type(name).__name__}")
    # A JSON string is a TOML one, but for this character.
    return json.dumps(str(name), ensure_ascii=False).replace("\x7f", "\\u007f")


def _value(value: Any, key: object, depth: int = 0) -> str:
    if depth > _DEEPEST:
        raise InputError(f"`{key}` is nested over {_DEEPEST} deep; give other parts by their names")
    if isinstance(value, str | Part):
        return _string(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Real):
        whole = isinstance(value, numbers.Integral) and abs(int(value)) < 2**63
        return str(value) if whole else repr(float(value))
    if (table := _table(value)) is not None:
        given = ((name, item) for name, item in table.items() if item is not None)
        return (
            "{" + ", ".join(f"{_string(name)} = {_value(item, key, depth + 1)}" for name, item in given) + "}"
        )
    if hasattr(value, "tolist"):
        return _value(value.tolist(), key, depth + 1)
    # The order of a list counts, and a set has none.
    if isinstance(value, Iterable) and not isinstance(value, bytes | set | frozenset):
        return "[" + ", ".join(_value(item, key, depth + 1) for item in value) + "]"
    raise TypeError(f"`{key}` must be made of numbers, strings, lists and dicts, not {type(value).__name__}")


def _given(table: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(key).removesuffix("_"): value for key, value in table.items() if value is not None}


def _lines(description: Mapping[Any, Any]) -> list[tuple[str, str]]:
    """Each line of the file, after the place that a message should name for it."""
    top: list[tuple[str, str]] = []
    tables: list[tuple[str, str]] = []
    for section, value in _given(description).items():
        parts = [_table(part) for part in value] if isinstance(value, list | tuple) else [None]
        if any(part is None for part in parts):
            top.append(("model", f"{_string(section)} = {_value(value, section)}"))
            continue
        for number, part in enumerate(parts):
            keys = _given(part or {})
            place = f"{section} {_string(keys['name']) if isinstance(keys.get('name'), str) else number + 1}"
            tables.append((place, f"[[{_string(section)}]]"))
            tables += [(place, f"{_string(key)} = {_value(item, key)}") for key, item in keys.items()]
    return top + tables


def read_description(description: object, settings: list[str]) -> _core.Model:
    table = _table(description)
    if table is None:
        raise TypeError(f"a model's description must be a dict, not {type(description).__name__}")
    lines = _lines(table)

    def placed(message: str) -> str:
        found = re.match(r"model:(\d+)(?::\d+)?: ", message)
        if not found or not 0 < int(found[1]) <= len(lines):
            return message
        place, problem = lines[int(found[1]) - 1][0], message[found.end() :]
        return f"{'model' if place in problem else place}: {problem}"

    try:
        text = "".join(f"{line}\n" for _, line in lines).encode()
        model = _core.parse_model(text, settings)
    except UnicodeEncodeError as error:
        raise InputError(f"a name is not valid Unicode: {error}") from None
    except InputError as error:
        raise InputError(placed(str(error))) from None
    return _core.without_lines(model, [placed(warning) for warning in model.warnings])
