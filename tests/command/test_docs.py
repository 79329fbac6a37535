"""Runs the console blocks of the README and of docs/.

A block holds commands after `$ `, each followed by what it prints, standard error included. `...` stands
for any text or lines, and the amount of white space does not matter. A command may fail only if an
`exactq: ` line is shown. A page's commands run in order, in one folder that looks like a checkout.
"""

import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import CHECKOUT, ENVIRONMENT, EXACTQ, VIRTUAL_GPU


def examples(page):
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    example = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
    assert all(block.startswith("$ ") for block in blocks), page
    return [found for block in blocks for found in example.findall(block)]


def matches(shown, printed):
    first, *pieces = (" ".join(piece.split()) for piece in shown.split("..."))
    rest = " ".join(printed.split())
    if not pieces or not rest.startswith(first):
        return rest == first
    rest = rest.removeprefix(first)
    for piece in pieces[:-1]:
        if piece not in rest:
            return False
        rest = rest[rest.index(piece) + len(piece) :]
    return rest.endswith(pieces[-1])


@pytest.mark.parametrize(
    ("shown", "printed", "verdict"),
    [
        ("a  b\n", "a b\n", True),
        ("a ... d\n...\nf\n", "a b c d\ne\nf\n", True),
        ("a\n...\n", "a\n", True),
        ("a\n", "a\nb\n", False),
        ("", "a\n", False),
        ("b ...", "a b c", False),
        ("... b", "a b c", False),
        ("... b ... a ...", "a b", False),
    ],
)
def test_the_wildcard(shown, printed, verdict):
    assert matches(shown, printed) == verdict


PAGES = [
    page for page in [*CHECKOUT.glob("README.md"), *sorted(CHECKOUT.glob("docs/*.md"))] if examples(page)
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_console_blocks(page):
    links = {name: CHECKOUT / name for name in ("examples", "bench", "tools/virtual-gpu")}
    for name, target in (links | {"tools/run": EXACTQ, "build/exactq": EXACTQ}).items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).symlink_to(target)
    environment = ENVIRONMENT | {"PATH": f"{Path('build').resolve()}{os.pathsep}{ENVIRONMENT['PATH']}"}
    for command, shown in examples(page):
        if "virtual-gpu" in command and not VIRTUAL_GPU.exists():
            continue
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=300,
            check=False,
        )
        assert matches(shown, done.stdout), f"$ {command}\n{done.stdout}"
        assert done.returncode == 0 or "exactq: " in shown, command
