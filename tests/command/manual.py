"""Follows a page of the manual as a reader would.

A console block holds commands after `$ `, each followed by what it prints, standard error included. `...`
stands for any text or lines, and the amount of white space does not matter. A command may fail only if an
`exactq: ` line is shown. A block that follows the words "as `NAME`:" is saved under that name. A picture that
the page shows must equal the file of its name, if the commands write one. A page's steps run in order, in one
folder that looks like a checkout.

With EXACTQ_REWRITE_DOCS=1, output and pictures that differ are replaced by the real ones.
"""

import difflib
import os
import re
import subprocess
from pathlib import Path

from harness import CHECKOUT, ENVIRONMENT, EXACTQ, VIRTUAL_GPU

BLOCK = re.compile(
    r"(?:\bas\s`(?P<file>[^`]+)`:\n\n)?^```(?P<kind>\w*)\n(?P<body>(?s:.*?))^```", re.MULTILINE
)
EXAMPLE = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<shown>(?:(?!\$ ).*\n)*)", re.MULTILINE)
PICTURE = re.compile(r"!\[[^]]*\]\(([^)]+)\)")
REWRITE = os.environ.get("EXACTQ_REWRITE_DOCS") == "1"
ELAPSED = re.compile(r"\b(after|in) [\d.,e+-]+ s\b")


def blocks(page, kind):
    return [block["body"] for block in BLOCK.finditer(page.read_text()) if block["kind"] == kind]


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


def refreshed(shown, printed):
    """What to show of `printed`: everything but its timings, and the lines that `shown` leaves out."""
    old = shown.splitlines()
    new = [line.rstrip() for line in ELAPSED.sub(r"\1 ... s", printed).splitlines()]

    def shapes(lines):
        parts = (line.partition(" ") for line in lines)
        return [label + re.sub(r"\d[\d.,e+-]*|[±<\s]", "", figures) for label, _, figures in parts]

    lines = []
    for change, start, end, first, last in difflib.SequenceMatcher(
        None, shapes(old), shapes(new)
    ).get_opcodes():
        # Beside a gap, as many lines stay as were there.
        if change != "equal" and "..." in old[start:end]:
            before, after = old[start:end].index("..."), old[start:end][::-1].index("...")
            if before + after < last - first:
                lines += [*new[first : first + before], "...", *new[last - after : last]]
                continue
        lines += new[first:last]
    return "".join(f"{line}\n" for line in lines)


def lay_out_checkout():
    """The build is done already, so tools/build has nothing to do."""
    links = {name: CHECKOUT / name for name in ("examples", "bench", "tools/virtual-gpu")}
    for name, target in (links | {"tools/run": EXACTQ, "build/exactq": EXACTQ}).items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).symlink_to(target)
    Path("tools/build").write_text("#!/bin/sh\n")
    Path("tools/build").chmod(0o755)


def follow(page, *, on_path=True, rewrite=REWRITE):
    """Runs the page in the current folder. Without `on_path`, it must put the command on the path itself."""
    lay_out_checkout()
    exports = ['export PATH="$PWD/build:$PATH"'] if on_path else []

    def run_example(example):
        command, shown = example["command"], example["shown"]
        if "virtual-gpu" in command and not VIRTUAL_GPU.exists():
            return example[0]
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", "\n".join([*exports, command])],
            env=ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=300,
            check=False,
        )
        if command.startswith("export "):
            exports.append(command)
        assert done.returncode == 0 or "exactq: " in shown, f"$ {command}\n{done.stdout}"
        if rewrite and not matches(shown, done.stdout):
            shown = refreshed(shown, done.stdout)
        assert matches(shown, done.stdout), f"$ {command}\n{done.stdout}"
        return f"$ {command}\n{shown}"

    def run_block(block):
        if block["file"]:
            Path(block["file"]).write_text(block["body"])
        if block["kind"] != "console":
            return block[0]
        assert block["body"].startswith("$ "), block["body"]
        return f"```console\n{EXAMPLE.sub(run_example, block['body'])}```"

    text = page.read_text()
    if (current := BLOCK.sub(run_block, text)) != text:
        page.write_text(current)
    for picture in (page.parent / link for link in PICTURE.findall(text)):
        drawn = Path(picture.name)
        if drawn.exists() and rewrite:
            picture.write_bytes(drawn.read_bytes())
        elif drawn.exists():
            is_current = picture.read_bytes() == drawn.read_bytes()
            assert is_current, f"{picture} is not what the page's command draws"
