"""The pictures. Each function returns a figure, and `FIGURES` gives its file."""

import io

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from report.tables import METHODS
from report.text import duration, number

BLUE, ORANGE, GREEN, PURPLE, GREY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#767676"
SKY = "#56b4e9"
BURN_IN = 100


def speed(results):
    records = {found["workload"]: found for found in results.all("exact.workload", variant="plain")}
    records["1024x1024 critical"] = results.one("exact.large_torus")
    records = dict(sorted(records.items(), key=lambda item: item[1]["ratio"]))
    figure, (axes,) = _panels(1, 7.5, 3.1)
    ratios = [found["ratio"] for found in records.values()]
    bars = axes.barh([name.replace("x", "×") for name in records], ratios, 0.66, color=BLUE)
    labels = [f"{found['ratio']:.0f}  ({duration(found['seconds'])})" for found in records.values()]
    axes.bar_label(bars, labels, padding=4)
    axes.axvline(BURN_IN, color=ORANGE, linestyle="--")
    axes.text(
        BURN_IN - 1.5,
        0,
        f"a burn-in of {BURN_IN} sweeps,\nwith no guarantee",
        color=ORANGE,
        ha="right",
        va="center",
    )
    axes.set(xlim=(0, max(1.04 * BURN_IN, 1.3 * max(ratios))))
    axes.set_xlabel("time, in Swendsen–Wang sweeps in C on the same graph (less is better)")
    axes.set_title("The cost of one exact, independent sample, on one thread", loc="left", weight="bold")
    axes.invert_yaxis()
    axes.tick_params(axis="y", length=0)
    return figure


def peers(results):
    cases = results.groups("peers.peer", "name")
    colours = {
        "peapods": GREEN,
        "mcising": ORANGE,
        "dwave-samplers": PURPLE,
        "openjij": SKY,
        "pyalps": "black",
    }
    figure, (axes,) = _panels(1, 7.5, 4.2)
    for y, records in enumerate(cases.values()):
        for found in records:
            height = y + 0.16 * (list(colours).index(found["peer"]) - 2)
            colour = colours[found["peer"]]
            if "more_than" in found:
                axes.plot(found["more_than"] / found["exact"], height, ">", color=colour)
                continue
            ratio = found["seconds"] / found["exact"]
            axes.plot(
                [ratio * found[end] / found["time"] for end in ("low", "high")], [height] * 2, color=colour
            )
            axes.plot(ratio, height, "o", color=colour)
        axes.axhline(y + 0.5, color="#e4e4e4", linewidth=0.8)
    axes.axvline(1, color=BLUE)
    axes.set(xscale="log", yticks=range(len(cases)), yticklabels=list(cases), ylim=(len(cases) - 0.5, -0.5))
    axes.set_xlabel("peer's burn-in / exact sample (left of the line, the peer is faster)")
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    keys = [Line2D([], [], color=colour, marker="o", label=peer) for peer, colour in colours.items()]
    if any("more_than" in found for found in results.all("peers.peer")):
        keys.append(Line2D([], [], color=GREY, marker=">", linestyle="", label="more than this"))
    figure.legend(handles=keys, loc="outside upper center", ncols=3, frameon=False)
    return figure


def baseline(results):
    families = results.all("baseline.guaranteed_sample")
    figure, panels = _panels(len(families), 9, 3.5, sharey=True)
    colours = dict(zip(METHODS, (GREY, ORANGE, BLUE), strict=True))
    for axes, record in zip(panels, families, strict=True):
        for method, colour in colours.items():
            points = [(row["n"], row[method]["seconds"]) for row in record["rows"]]
            axes.loglog(*zip(*points, strict=True), color=colour)
            for point, row in zip(points, record["rows"], strict=True):
                face = "white" if row[method].get("extrapolated") else colour
                axes.plot(*point, "o", color=colour, markerfacecolor=face, markersize=5)
        axes.set(title=record["family"], xlabel="vertices")
        axes.grid(axis="y", color="#e4e4e4")
    year = 365.25 * 86_400
    ticks = {1e-6: "1 µs", 1e-3: "1 ms", 1: "1 s", 3600: "1 hour", year: "1 year"}
    ticks |= {year * 10**power: f"$10^{{{power}}}$ years" for power in (4, 8, 12, 16)}
    panels[0].set(yticks=list(ticks), yticklabels=list(ticks.values()), ylabel="time to a guaranteed sample")
    panels[0].tick_params(axis="y", which="minor", left=False)
    keys = [
        Line2D([], [], color=colour, marker="o", label=METHODS[method]) for method, colour in colours.items()
    ]
    keys.append(
        Line2D([], [], color="black", marker="o", markerfacecolor="white", linestyle="", label="extrapolated")
    )
    figure.legend(handles=keys, loc="outside upper center", ncols=4, frameon=False)
    return figure


def growth(results):
    figure, (time, steps, share) = _panels(3, 9, 3.2)
    for record, colour in zip(results.all("paper.growth"), (BLUE, ORANGE, GREEN, PURPLE), strict=True):
        rows, style = record["rows"], {"color": colour, "marker": "o", "markersize": 4}
        sizes = [row["n"] for row in rows]
        time.loglog(sizes, [row["seconds"] for row in rows], label=record["family"], **style)
        steps.semilogx(sizes, [row["mean_steps"] / row["edges"] for row in rows], **style)
        share.loglog(sizes, [row["mean_steps"] / row["bound"] for row in rows], **style)
    time.set(title="One exact sample", xlabel="vertices", ylabel="seconds")
    steps.set(title="Coupling time", xlabel="vertices", ylabel="steps an edge", ylim=(0, None))
    share.set(title="Coupling time / its bound", xlabel="vertices")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def _panels(count, width, height, **options):
    figure = Figure((width, height), layout="constrained")
    panels = figure.subplots(1, count, squeeze=False, **options)[0]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def save(figure, path):
    """With a palette, which makes the file a third of the size."""
    drawn = io.BytesIO()
    figure.savefig(drawn, dpi=110)
    Image.open(drawn).convert("RGB").quantize(128).save(path, optimize=True)


FIGURES = {"speed.png": speed, "peers.png": peers, "baseline.png": baseline, "growth.png": growth}
