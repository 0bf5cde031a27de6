"""The controls of the page. `page.js` acts on their data attributes."""

from urllib.parse import urlencode

from headway.drawing.pages import escape


def button(
    html: str, key: str = "", pressed: bool | None = None, style: str = "", **changes: object
) -> str:
    """Return a button that changes the view. An empty value takes a parameter away."""
    attributes = [f'data-set="{escape(urlencode(changes))}"{shortcut(key)}']
    attributes += [f'aria-pressed="{str(pressed).lower()}"'] * (pressed is not None)
    attributes += [f'class="{style}"'] * bool(style)
    return f"<button {' '.join(attributes)}>{html}</button>"


def shortcut(key: str) -> str:
    return f' data-key="{escape(key)}" title="Key: {escape(key)}"' * bool(key)


def name_link(name: str) -> str:
    """Return a link that looks up a type, an entry or a rule."""
    changes = escape(urlencode({"tab": "lookup", "name": name}))
    return f'<a href="?{changes}" data-set="{changes}">{escape(name)}</a>'


def zoom_buttons() -> str:
    steps = (("−", 0.8, "Zoom out"), ("+", 1.25, "Zoom in"), ("Fit", 0, "Fit to the page"))
    return "".join(
        f'<button data-zoom="{factor}" aria-label="{label}">{sign}</button>'
        for sign, factor, label in steps
    )


def count(number: float, one: str, many: str) -> str:
    shown = f"{number:,.0f}" if number < 1e9 else f"{number:.1e}".replace("+", "")
    return f"{shown} {one if number == 1 else many}"
