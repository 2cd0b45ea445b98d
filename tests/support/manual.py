"""The blocks of code in the README and docs/."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def blocks(language, page=None):
    """Yields the page's name and the text."""
    for path in [ROOT / page] if page else [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]:
        for text in re.findall(rf"^```{language}\n(.*?)^```", path.read_text(), re.M | re.S):
            yield path.name, text


def first(language, page):
    return next(blocks(language, page))[1]
