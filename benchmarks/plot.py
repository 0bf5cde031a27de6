"""Draws docs/presets.png from the table of presets in docs/benchmarks.md. It needs Matplotlib."""

import re
from pathlib import Path

from matplotlib import pyplot

DOCS = Path(__file__).parents[1] / "docs"
_TICKS = [0.5, 1, 2, 5]


def main() -> None:
    section = (DOCS / "benchmarks.md").read_text(encoding="utf-8").split("## Presets")[1]
    rows = re.findall(r"^\| (.+?) \| ([\d.,]+) \| ([\d.]*) ?\|", section.split("\n## ")[0], re.M)
    figure, axes = pyplot.subplots(figsize=(7, 3.2), layout="constrained")
    for name, milliseconds, edm in rows:
        name, time = name.replace("`", ""), float(milliseconds.replace(",", ""))
        if edm:
            axes.plot(time, float(edm), "o", color="C0")
            side, shift = ("right", -6) if name in ("fast", "balanced", "greedy") else ("left", 6)
            axes.annotate(
                name, (time, float(edm)), (shift, -3), textcoords="offset points", ha=side
            )
        else:
            axes.axvline(time, color="grey", linestyle="--")
            axes.text(time * 1.08, 0.04, name, rotation=90, transform=axes.get_xaxis_transform())
    axes.set(xscale="log", xlabel="milliseconds a sentence", ylabel="EDM F1 on wsj21")
    axes.set_xticks(_TICKS, list(map(str, _TICKS)))
    axes.minorticks_off()
    axes.margins(0.08, 0.15)
    figure.savefig(DOCS / "presets.png", dpi=100)


if __name__ == "__main__":
    main()
