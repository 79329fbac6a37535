"""The stubs and docs/python.md describe the module as it is."""

import ast
import doctest
import re
import typing
from pathlib import Path

import pytest

import exactq
from exactq import _core
from support import CHECKOUT, EXAMPLES, SWITCH

STUB = ast.parse(Path(exactq.__file__).with_name("_core.pyi").read_text())
CLASSES = {node.name: node for node in STUB.body if isinstance(node, ast.ClassDef)}


def declared(node):
    """The public members of the stub or of one of its classes, each with a field's annotation."""
    members = {}
    for base in getattr(node, "bases", []):
        members |= declared(CLASSES[base.id])
    for child in node.body:
        if isinstance(child, ast.AnnAssign):
            members[child.target.id] = ast.unparse(child.annotation)
        elif isinstance(child, ast.FunctionDef | ast.ClassDef):
            members[child.name] = None
    return {name: annotation for name, annotation in members.items() if not name.startswith("_")}


def has_type(value, kind):
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Literal:
        return value in arguments
    if origin is list:
        return type(value) is list and all(has_type(item, arguments[0]) for item in value)
    return any(has_type(value, choice) for choice in arguments) if origin else type(value) is kind


def test_stubs_name_what_the_module_has():
    for node, found in [(STUB, _core), *((CLASSES[n], getattr(_core, n)) for n in CLASSES if n[0] != "_")]:
        assert set(declared(node)) == {name for name in dir(found) if not name.startswith("_")}


def test_stubs_give_each_field_its_type():
    found = [exactq.load(SWITCH), exactq.Diagram([1, 1], 1), exactq.devices()]
    found += [
        exactq.coupling(EXAMPLES / "tandem.toml", 4),
        exactq.inspect(CHECKOUT / "bench/models/mm1c.toml"),
    ]
    found += [exactq.bench(SWITCH, 8, repeats=1), exactq.estimate(EXAMPLES / "two-classes.toml", 8)]
    found += [exactq.sweep(EXAMPLES / "web-service.toml", "web1.rate", [60], 8, prob="web1 > 0")]
    found += [exactq.estimate(EXAMPLES / name, 8, window=0) for name in ("tiers.toml", "fork-join.toml")]
    found += [exactq.solve(CHECKOUT / "bench/models/mm1c.toml", set={"q.capacity": 2000}, distributions=True)]
    stop = {"started": found.append, "progress": lambda progress: found.append(progress) or False}
    with pytest.raises(exactq.Interrupted):
        exactq.stream(SWITCH, 1e15, len, **stop)

    names = {**vars(typing), **vars(_core), "_Kind": typing.Literal["closed", "open", "multiclass"]}
    for record in found:
        for field, annotation in declared(CLASSES[type(record).__name__]).items():
            if annotation:
                value = getattr(record, field)
                assert has_type(value, eval(annotation, names)), (record, field)
                parts = value if isinstance(value, list) else [value]
                found += [part for part in parts if type(part).__name__ in CLASSES]
    unseen = {"Queue", "CheckReport", "CheckResult"}  # A check needs a GPU.
    assert {type(record).__name__ for record in found} == {n for n in CLASSES if n[0] != "_"} - unseen
    assert all(repr(record) and "object at" not in repr(record) for record in found)


def test_examples_run(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```pycon\n(.*?)```", (CHECKOUT / "docs/python.md").read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "docs/python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted > 20
    assert outcome.failed == 0
