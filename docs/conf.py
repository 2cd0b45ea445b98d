"""Sphinx builds the manual's site from these pages, the C headers and the Python package."""

import re
import shutil
import subprocess
from pathlib import Path

import rapel
from sphinx.application import Sphinx

ROOT = Path(__file__).resolve().parent.parent
HEADERS = ROOT / "build" / "doxygen"
DOXYFILE = """
INPUT = .
XML_OUTPUT = xml
GENERATE_XML = YES
GENERATE_HTML = NO
GENERATE_LATEX = NO
EXTRACT_ALL = YES
EXTRACT_STATIC = YES
OPTIMIZE_OUTPUT_FOR_C = YES
TYPEDEF_HIDES_STRUCT = YES
DISTRIBUTE_GROUP_DOC = YES
AUTOLINK_SUPPORT = NO
MARKDOWN_SUPPORT = NO
MACRO_EXPANSION = YES
EXPAND_ONLY_PREDEF = YES
PREDEFINED = RAPEL_API= static= inline=
EXCLUDE_SYMBOLS = *_sized *_fortran *_H RAPEL_API
WARN_AS_ERROR = YES
QUIET = YES
"""

project = "rapel"
copyright = "the rapel contributors"
release = rapel.__version__
extensions = ["breathe", "myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"rapel {release}"
html_show_sourcelink = False
myst_heading_anchors = 3
smartquotes = False
default_role = "literal"
highlight_language = "none"
maximum_signature_line_length = 90
autodoc_typehints = "none"
autodoc_member_order = "bysource"
breathe_projects = {"rapel": HEADERS / "xml"}
breathe_default_project = "rapel"
breathe_domain_by_extension = {"h": "c"}
breathe_show_include = False


def with_doxygen_comments(header: str) -> str:
    """A comment on a line of its own describes what follows it, and any other what precedes it."""
    header = re.sub(r"/\* ----.*?\*/", "", header, flags=re.DOTALL)
    header = re.sub(r"\A/\*.*?\*/", "", header, flags=re.DOTALL)
    header = re.sub(r"(?m)^( *)/\* ", r"\1/** ", header)
    return re.sub(r"(?<=\S)( +)/\* ", r"\1/**< ", header)


def read_headers(_: Sphinx) -> None:
    shutil.rmtree(HEADERS, ignore_errors=True)
    HEADERS.mkdir(parents=True)
    for header in (ROOT / "include").glob("*.h"):
        text = with_doxygen_comments(header.read_text(encoding="utf-8"))
        (HEADERS / header.name).write_text(text, encoding="utf-8")
    subprocess.run(["doxygen", "-"], input=DOXYFILE, text=True, cwd=HEADERS, check=True)


def point_at_front_page(_app: Sphinx, _page: str, source: list[str]) -> None:
    """On the site, the README is index.md."""
    source[0] = re.sub(r"\]\(\.\./README\.md(#[\w-]+)?\)", "](index.md)", source[0])


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", read_headers)
    app.connect("source-read", point_at_front_page)
