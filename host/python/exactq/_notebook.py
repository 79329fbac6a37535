"""How models and results show in a notebook."""

import base64
import contextlib
import html
from typing import Any

from exactq._core import BenchReport, CouplingReport, Estimate, Model, Sweep, draw_network
from exactq.errors import InputError, LimitError


class Picture(str):
    """SVG text, which a notebook draws."""

    def _repr_svg_(self) -> str:
        return str(self)

    def __repr__(self) -> str:
        return f"<exactq.Picture: {len(self)} characters of SVG>"


def plot(report: Estimate | Sweep, **keywords: Any) -> Picture:
    return Picture(report.to_svg(**keywords))


def show(report: Estimate | Sweep | CouplingReport | BenchReport) -> str:
    """Its tables, and then its plot if it has one."""
    if isinstance(report, Estimate | Sweep):
        page = report.to_html()
    else:
        page = f"<pre>{html.escape(report.to_text())}</pre>"
    with contextlib.suppress(InputError):
        # Notebooks strip inline SVG from output that they do not trust, but keep an image.
        picture = base64.b64encode(report.to_svg().encode()).decode()
        page += f'<img alt="plot" src="data:image/svg+xml;base64,{picture}">'
    return page


def show_model(model: Model) -> str | None:
    try:
        return draw_network(model)
    except LimitError:
        return None
