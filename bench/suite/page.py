"""The generated blocks of the pages under docs/."""

import re
from pathlib import Path

from suite.process import Failure


def replace_block(page: Path, section: str, body: str) -> None:
    opening, closing = f"<!-- bench/run {section} -->", "<!-- end -->"
    text, found = re.subn(
        f"{re.escape(opening)}.*?{closing}",
        lambda _: f"{opening}\n\n{body}\n\n{closing}",
        page.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    if found != 1:
        raise Failure(f"{page} needs one line {opening}, followed by a line {closing}")
    draft = page.with_suffix(".tmp")
    draft.write_text(text, encoding="utf-8")
    draft.replace(page)
