"""The parts of a model as plain objects. Each takes the keys of its table in a model file."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar


class Part(Mapping[str, Any]):
    """A table of a model. A key that Python reserves takes an underscore, as in `class_`."""

    section: ClassVar[str]

    def __init__(self, name: str, **keys: Any) -> None:
        self.name = name
        vars(self).update(keys)

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))

    def __getattr__(self, key: str) -> Any:
        raise AttributeError(f"this {self.section} has no `{key}`")

    def __setattr__(self, key: str, value: Any) -> None:
        vars(self)[key] = value

    def __hash__(self) -> int:
        """A part may stand for its name as the key of a route."""
        return hash(self.name)

    def __repr__(self) -> str:
        # Routes may lead in a circle, so other parts are shown by name.
        keys = "".join(f", {key}={_named(value)!r}" for key, value in self.items() if key != "name")
        return f"{type(self).__name__}({self.name!r}{keys})"


def _named(value: object) -> object:
    if isinstance(value, Part):
        return value.name
    if isinstance(value, dict):
        return {_named(key): _named(item) for key, item in value.items()}
    return [_named(item) for item in value] if isinstance(value, list | tuple) else value


class Queue(Part):
    """As in Queue("cpu", rate=2, servers=4, route={"disk": 0.3, "exit": 0.7})."""

    section = "queue"


class Class(Part):
    """As in Class("batch", customers=3); without `customers` it is open."""

    section = "class"


class Source(Part):
    """As in Source("calls", rate=1, scv=4, route={"agents": 1})."""

    section = "source"


class Router(Part):
    """As in Router("front", policy="shortest", to=["left", "right"])."""

    section = "router"


class Fork(Part):
    """As in Fork("split", to=["left", "right"], join="gather")."""

    section = "fork"


class Join(Part):
    """As in Join("gather", route={"exit": 1})."""

    section = "join"


class Region(Part):
    """As in Region("pool", queues=["app", "db"], capacity=8)."""

    section = "region"
