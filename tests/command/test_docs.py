"""The README, the index of examples and the pages under docs/ are true. manual.py has the conventions."""

import importlib
import re
import shlex
from pathlib import Path

import pytest

from harness import CHECKOUT, report, run
from manual import BLOCK, blocks, follow, matches, refreshed

PAGES = [CHECKOUT / "README.md", CHECKOUT / "examples/README.md", *sorted(CHECKOUT.glob("docs/*.md"))]


def for_each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(CHECKOUT)))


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


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("", "a 1\nfound in 0.25 s.\n", "a 1\nfound in ... s.\n"),
        ("a 1 ± 2\n...\nd 3\n", "a 4 ± 5\nb\nc\nd 6\n", "a 4 ± 5\n...\nd 6\n"),
        ("...\nold words\n", "a\nb\nnew words\n", "...\nnew words\n"),
        ("a\nc\n", "a\nb\nc\n", "a\nb\nc\n"),
    ],
)
def test_rewritten_output_keeps_its_gaps(shown, printed, expected):
    assert refreshed(shown, printed) == expected


@pytest.mark.parametrize(("shown", "picture"), [("1", "2\n"), ("2", "1\n")])
def test_stale_output_or_a_stale_picture_fails(shown, picture):
    Path("images").mkdir()
    Path("images/a.svg").write_text(picture)
    page = Path("page.md")
    page.write_text(f"```console\n$ echo 2 | tee a.svg\n{shown}\n```\n\n![A picture](images/a.svg)\n")
    with pytest.raises(AssertionError):
        follow(page, rewrite=False)


@for_each([page for page in PAGES if blocks(page, "console") and page.name != "tutorial.md"])
def test_console_blocks(page):
    follow(page)


@for_each([page for page in PAGES if blocks(page, "toml")])
def test_models_are_valid(page):
    for model in blocks(page, "toml"):
        run("convert -", stdin=model)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@for_each(PAGES)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_indexes_are_complete():
    for index, folder in (("README.md", "docs/*.md"), ("examples/README.md", "examples/*")):
        links = set(re.findall(r"\]\((?:docs/)?([^)#]+)", (CHECKOUT / index).read_text()))
        assert {path.name for path in CHECKOUT.glob(folder)} - {"README.md"} <= links


@pytest.mark.parametrize(
    ("name", "guarantee"),
    re.findall(r"^\| \[(\S+)\].* (\w+) \|$", (CHECKOUT / "examples/README.md").read_text(), re.MULTILINE),
)
def test_the_index_gives_each_examples_guarantee(name, guarantee):
    path = shlex.quote(str(CHECKOUT / "examples" / name))
    assert report(f"estimate {path} --seed 1 --rel-error 20%")["guarantee"] == guarantee


@pytest.fixture
def suite(monkeypatch):
    monkeypatch.syspath_prepend(CHECKOUT / "bench")
    return lambda name: importlib.import_module(f"suite.{name}")


def test_the_benchmark_writes_figures_without_targets(suite):
    tables = suite("tables")
    cells = [tables.within(605, low=1000), tables.within(1.7, 1, 1.3), tables.within(2, high=1e6)]
    body = [
        tables.table("Rates (a second).", "abc", [cells]),
        tables.Aside("The goal is 5."),
        "<sub>On a new machine.</sub>",
    ]
    other = "<!-- bench/run other -->\n\n<sub>On an old machine.</sub>\n\n<!-- end -->\n"
    page = Path("page.md")
    page.write_text(f"<!-- bench/run one -->\n<!-- end -->\n{other}")
    suite("page").replace_block(page, "one", body)
    table = tables.table("Rates (a second).", "abc", [["605", "1.70", "2.00"]])
    assert page.read_text() == f"<!-- bench/run one -->\n\n{table}\n\n{body[-1]}\n\n<!-- end -->\n{other}"


def test_each_section_of_the_benchmark_has_a_block_without_targets(suite):
    text = "".join(page.read_text() for page in PAGES)
    found = re.findall(r"<!-- bench/run (\w+) -->(.*?)<!-- end -->", text, re.DOTALL)
    sections = suite("sections")
    assert sorted(name for name, _ in found) == sorted(sections.SECTIONS.keys() - sections.UNPUBLISHED)
    for _, body in found:
        assert suite("tables").without_targets(body) == body
