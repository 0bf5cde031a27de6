"""What all of Headway's HTML pages share."""

import html

from headway.support.text import printable

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def escape(text: object) -> str:
    return html.escape(printable(str(text)))


def page(title: str, style: str) -> str:
    """Return the start of a page that needs nothing from elsewhere, and runs nothing."""
    return (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{escape(title)}</title><style>{style}</style><body>\n"
    )
