"""docs/tutorial.md works word for word, and its decisions are those that its commands print."""

import re
from pathlib import Path

from harness import CHECKOUT
from manual import PICTURE, follow

PAGE = CHECKOUT / "docs/tutorial.md"


def test_the_tutorial():
    follow(PAGE, on_path=False)
    text = PAGE.read_text()
    assert {Path(link).name for link in PICTURE.findall(text)} == {path.name for path in Path().glob("*.svg")}
    decisions = re.findall(r"\*\*([\d.]+) \w+\*\*", text)
    found = re.findall(r"^Target: .* first at \S+=([\d.]*\d)", text, re.MULTILINE)
    assert decisions == list(dict.fromkeys(found))
    assert len(decisions) >= 3
