import re
import subprocess
import sys

import manual
import pytest


@pytest.mark.parametrize("page", sorted({page for page, _ in manual.blocks("python")}))
def test_a_pages_code_runs(page):
    names = {}
    for own, text in manual.blocks("python"):
        if own == page:
            exec(text, names)
    assert "rapel" in names


def test_links_lead_somewhere():
    for page in [manual.ROOT / "README.md", *manual.ROOT.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                anchors = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert anchor in anchors, f"{page.name}: {file}#{anchor}"


def test_the_pictures_are_of_known_answers(tmp_path):
    script = manual.ROOT / "examples/pictures.py"
    subprocess.run([sys.executable, script, tmp_path / "pictures.png"], check=True)
    assert (tmp_path / "pictures.png").stat().st_size > 50_000
