"""What all of Headway's pages and pictures share."""

import html
from unicodedata import east_asian_width

from headway.support.text import printable

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_SVG_STYLE = """
text { font: 12px monospace; text-anchor: middle; fill: #1c2430 }
path { fill: none; stroke: #2457a6 }
.hw-head, .hw-name { fill: #2457a6 }
.hw-word { font-weight: bold }
.hw-small { font-size: 10px; stroke: #fff; stroke-width: 4px; paint-order: stroke }
"""
_LATEX = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}


def escape(text: object) -> str:
    return html.escape(printable(str(text)))


def latex(text: str) -> str:
    return printable(text).translate(str.maketrans(_LATEX))


def width_of(text: str) -> int:
    """Count the columns that a text takes in a monospaced font."""
    return sum(1 + (east_asian_width(character) in "WF") for character in text)


def svg_document(shapes: str, width: float, height: float) -> str:
    """Return a picture that is a file of its own."""
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    content = f"<style>{_SVG_STYLE}</style>{shapes}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{content}</svg>\n'


def page(title: str, style: str) -> str:
    """Return the start of a page that needs nothing from elsewhere, and runs nothing."""
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{escape(title)}</title><style>{style}</style><body>\n"
    )
