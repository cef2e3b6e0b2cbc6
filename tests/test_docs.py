import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_the_python_examples_of_optimizing_run():
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "optimize.md").read_text(), re.DOTALL):
        exec(block, names)
    assert set(names["smaller"].count_ops()) == {"u", "cx"}
    assert names["native"].layout is not None


def test_every_flag_of_optimize_is_documented():
    from rewrite.commands.optimize import optimize

    text = (ROOT / "docs" / "optimize.md").read_text()
    flags = [option.opts for option in optimize.params if option.opts[0].startswith("-")]
    assert [names for names in flags if not any(f"`{name}" in text for name in names)] == []
