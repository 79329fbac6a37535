"""The generated blocks of the pages under docs/."""

import re
from collections.abc import Iterable
from pathlib import Path

from suite.process import Failure
from suite.tables import Aside, without_targets


def replace_block(page: Path, section: str, paragraphs: Iterable[str]) -> None:
    """Writes the figures alone: targets and asides are for the suite's own output."""
    body = "\n\n".join(without_targets(each) for each in paragraphs if not isinstance(each, Aside))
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
