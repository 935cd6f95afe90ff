"""One function for each generated block of the page, named as its marker."""

from statistics import geometric_mean

from harness.timing import slope

from report.results import NotMeasured
from report.targets import TARGETS, cost_growth
from report.text import duration, mark, number, table

METHODS = {"jerrum-sinclair": "Jerrum–Sinclair", "glauber": "paper", "exact": "exact"}


def machine(results):
    runs = {}
    for name, section in results.sections.items():
        found = section["machine"]
        versions = ", ".join(f"{package} {version}" for package, version in found["versions"].items())
        text = (
            f"{found['date']}: {found['processor']}, {found['cores']} cores, "
            f"{'with' if found['vectors'] else 'without'} AVX2; {found['system']}; {found['compiler']}; "
            f"{versions}."
        )
        runs.setdefault(text, {})[name] = section
    if not runs:
        raise NotMeasured
    return "\n\n".join(
        f"{text} Sections: {', '.join(sections)}. They took "
        f"{duration(sum(section['seconds'] for section in sections.values()))}, at a load average of up to "
        f"{max(section['load'] for section in sections.values())}."
        for text, sections in runs.items()
    )


def targets(results):
    rows = [(target.what, target.unit, *target.judge(results)) for target in TARGETS]
    return table(["what", "unit", "measured", "target", "verdict"], rows)


def exact(results):
    def row(name, found, *others):
        depth = f"{number(found['depth'])} ± {number(found['depth_error'], 1)}"
        times = duration(found["unit"]), duration(found["seconds"])
        return name, found["count"], depth, *times, found["ratio"], *others

    rows = []
    for name, (plain, *others) in results.groups("exact.workload", "workload").items():
        chain = results.one("exact.chain", workload=name)
        rows.append(row(name, plain, *(found["ratio"] for found in [*others, chain])))
    means = [geometric_mean(row[i] for row in rows) for i in range(5, 9)]
    rows.append(("**geometric mean**", "", "", "", "", *(f"**{number(mean)}**" for mean in means)))
    rows.append(row("1024x1024 critical", results.one("exact.large_torus"), "", "", ""))
    rows.append(row("4x4 critical", results.one("exact.small_torus"), "", "", ""))
    header = ["workload", "samples", "updates an edge", "one sweep", "one sample", "in sweeps"]
    return table([*header, "shuffled", "scalar", "`Chain` sweep"], rows)


def calls(results):
    def startup(key):
        found = results.one("startup.startup")
        return {"seconds": found[key], "unit": found["numpy"]}

    entries = [
        ("256x256 sample, two threads (wall time)", "one thread", lambda: results.one("exact.two_threads")),
        ("New 8x8 `Ising` and one sample", "a sample of a batch", lambda: results.one("exact.fitting_loop")),
        ('`"glauber"` step, 64x64', "an edge visit", lambda: results.one("paper.glauber_step", side=64)),
        ('`"glauber"` step, 512x512', "an edge visit", lambda: results.one("paper.glauber_step", side=512)),
        ("`log_partition`, 32x32", "an exact sample", lambda: results.one("partition.log_partition")),
        ("`import ferrospin`", "`import numpy`", lambda: startup("import")),
        ("Import and a first 8x8 sample", "`import numpy`", lambda: startup("first sample")),
    ]
    rows = []
    for what, unit, find in entries:
        try:
            seconds, other = (find()[key] for key in ("seconds", "unit"))
        except NotMeasured:
            continue
        rows.append((what, duration(seconds), unit, duration(other), seconds / other))
    return table(["what", "time", "against", "its time", "ratio"], rows)


def peers(results):
    def row(found):
        start = found["name"], duration(found["exact"]), found["peer"]
        if "more_than" in found:
            ratio = f"> {number(found['more_than'] / found['exact'], 2)}"
            return *start, "none settled", "", "", f"> {duration(found['more_than'])}", ratio
        ratio = found["seconds"] / found["exact"]
        return (
            *start,
            f"{found['method']}, {found['start']}",
            _burn_in(found),
            found["runs"],
            duration(found["seconds"]),
            f"**{number(ratio, 2)}, peer wins**" if ratio < 1 else number(ratio, 2),
        )

    header = ["model", "exact sample", "peer", "best method and start", "sweeps", "runs", "peer's time"]
    return table([*header, "peer / exact"], map(row, results.all("peers.peer")))


def _burn_in(found):
    time, low, high = (number(found[key]) for key in ("time", "low", "high"))
    return f"{time} ({low} to {high}){mark(found['extrapolated'])}"


def guaranteed(results):
    def row(family, found):
        each = [found[method] for method in METHODS]
        return (
            family,
            found["n"],
            " / ".join(duration(method["step"]) for method in each),
            " / ".join(number(method["steps"], 2) for method in each),
            *(duration(method["seconds"], method.get("extrapolated")) for method in each),
        )

    families = results.all("baseline.guaranteed_sample")
    rows = [row(record["family"], found) for record in families for found in record["rows"]]
    return table(["graph", "n", "time per step", "steps", *METHODS.values()], rows)


def practice(results):
    def cells(found):
        return number(found["proven"], 2), _burn_in(found), duration(found["seconds"])

    rows = [
        (
            found["family"],
            found["n"],
            *cells(found["jerrum-sinclair"]),
            *cells(found["glauber"]),
            duration(found["exact"]),
        )
        for found in results.all("baseline.steps_in_practice")
    ]
    header = ["graph", "n", "Jerrum–Sinclair: proven", "needed", "time", "paper: proven", "needed", "time"]
    return table([*header, "exact: time"], rows)


def growth(results):
    def row(family, rows):
        def exponent(key, against):
            return f"{slope([row[against] for row in rows], [row[key] for row in rows]):.2f}"

        first, last = rows[0], rows[-1]
        return (
            family,
            f"{first['n']:,} to {last['n']:,}",
            *(exponent(key, "n") for key in ("edges", "seconds", "mean_steps", "bound")),
            f"{number(first['mean_steps'] / first['edges'])} to {number(last['mean_steps'] / last['edges'])}",
            number(max(row["most_steps"] / row["bound"] for row in rows), 2),
        )

    header = ["graph", "n", "exponent: edges", "exact sample's time", "coupling time", "bound"]
    rows = [row(record["family"], record["rows"]) for record in results.all("paper.growth")]
    return table([*header, "coupling time / m", "longest run / bound"], rows)


def exponents(results):
    methods = ["jerrum-sinclair", "glauber"]

    def row(record):
        rows = record["rows"][-3:]
        sizes = [row["n"] for row in rows]
        fits = [
            f"{slope(sizes, [row[method]['seconds'] for row in rows]):.2f}"
            + mark(any(row[method].get("extrapolated") for row in rows))
            for method in methods
        ]
        return record["family"], f"{sizes[0]:,} to {sizes[-1]:,}", *fits

    return table(
        ["graph", "n", *map(METHODS.get, methods)], map(row, results.all("baseline.guaranteed_sample"))
    )


def edges_left(results):
    rows = [
        (f'`"{record["rule"]}"`', row["n"], row["degree"], row["left"], row["left"] / row["scale"])
        for record in results.all("paper.edges_left")
        for row in record["rows"]
    ]
    return table(["rule", "n", "worst mean degree", "edges left", "in units of n log(n/eta)"], rows)


def sparsify(results):
    def cost(found):
        return f"{duration(found['seconds'] / found['edges'])}, {number(found['ratio'], 2)} sweeps"

    rows = [
        (family, *map(cost, records), cost_growth(records))
        for family, records in results.groups("sparsify.dense", "family").items()
    ]
    return table(["graph", "1e5 edges", "1e6 edges", "1e7 edges", "growth"], rows)


def networks(results):
    def cost(found):
        return f"{duration(found['seconds'])}, {number(found['ratio'], 2)} sweeps"

    rows = [
        (
            f"`{found['name']}`",
            found["n"],
            found["edges"],
            duration(found["reading"]),
            found["critical"]["coupling"],
            cost(found["critical"]),
            cost(found["ordered"]),
            found["credit"],
        )
        for found in results.all("networks.network")
    ]
    return table(["file", "n", "m", "reading", "K", "sample at K", "sample at activity 20", "data by"], rows)


def reading(results):
    rows = [
        (
            found["case"],
            found["rows"],
            duration(found["seconds"]),
            duration(found["unit"]),
            found["ratio"],
            found["bytes"],
        )
        for found in results.all("reading.reading")
    ]
    return table(["file", "rows", "`read_graph`", "`read_csv`", "ratio", "peak bytes a row"], rows)


def grids(results):
    found = results.one("reliability.growing_grids")
    rows = [
        (
            f"{row['side']}x{row['side']}",
            duration(row["seconds"]),
            "exact" if row["exact"] else "within 5%",
            duration(row["graphillion"]) if row["graphillion"] else f"over {found['memory_cap'] >> 20:,} MiB",
        )
        for row in found["grids"]
    ]
    summary = f"ferrospin is faster from side {found['faster_from_side']} on."
    return f"{table(['grid', 'ferrospin', 'its answer', 'graphillion'], rows)}\n\n{summary}"


def rare_failure(results):
    found = results.one("reliability.rare_failure")
    plain = found["monte_carlo_seconds_extrapolated"]
    rows = [
        ("`unreliability`", duration(found["seconds"])),
        ("the same without its exact shortcuts", duration(plain / found["speedup_without_exact_shortcuts"])),
        ("plain Monte Carlo", duration(plain, extrapolated=True)),
    ]
    return table(["6x6 grid, failure 0.001, eps 0.05", "time"], rows)


def exact_terminals(results):
    rows = [
        (
            found["case"],
            duration(found["seconds"]),
            duration(found["graphillion"]),
            found["speedup"],
            found["importance"],
        )
        for found in results.all("reliability.exact_between_terminals")
    ]
    return table(
        ["failure 0.1", "`reliability`", "graphillion", "times as fast", "`importance`, in reliabilities"],
        rows,
    )


def sampled_terminals(results):
    rows = [
        (
            found["case"],
            f"{found['failure']:g}",
            f"{found['value']:.2g}",
            found["method"],
            duration(found["seconds"]),
            found["ratio"],
        )
        for found in results.all("reliability.sampled_between_terminals")
    ]
    return table(["eps 0.05", "failure", "`unreliability`", "method", "time", "in graphillion's 10x10"], rows)


def tuned_popping(results):
    rows = [
        (found["case"], duration(found["seconds"]), duration(found["plain"]), found["speedup"])
        for found in results.all("reliability.tuned_popping")
    ]
    return table(["eps 0.05", "`reliability`", "plain cluster popping", "times as fast"], rows)


def complete_graphs(results):
    records = results.all("reliability.complete_graphs")
    rows = [
        (f"`{found['call']}`", *(duration(row["seconds"]) for row in found["graphs"]), found["exponent"])
        for found in records
    ]
    sizes = (f"{row['edges']:,} edges" for row in records[0]["graphs"])
    return table(["complete graph, failure 0.5", *sizes, "exponent"], rows)


def unstored(results):
    names = {
        "complete": "Complete, K = 1/n",
        "ring": "Ring, sigma = 0.5, K = 0.229",
        "plane": "Square torus, sigma = 1, couplings of 1.1 at a vertex",
    }

    def row(model, name):
        drawn, chain, memory = (
            results.one(f"unstored.{x}", model=model) for x in ("sample", "chain", "memory")
        )
        return (
            name,
            drawn["spins"],
            duration(drawn["seconds"]),
            drawn["ratio"],
            chain["ratio"],
            memory["bytes"],
        )

    header = ["model", "spins", "one sample", "in 3-regular sweeps", "`Chain` sweep", "bytes a spin"]
    return table(header, [row(*each) for each in names.items()])


def beyond(results):
    def rows(path, name, unit):
        return [
            (name.format(**found), duration(found["seconds"]), found["ratio"], unit)
            for found in results.all(path)
        ]

    return table(
        ["what", "time", "ratio", "to"],
        [
            *rows(
                "elimination.glass",
                "1,000 samples of an open ±J grid of side {side} at T = 1",
                "dwave's tree decomposition",
            ),
            *rows(
                "beyond.antiperiodic",
                "A sample of the antiperiodic critical 64x64 torus",
                "a periodic sample",
            ),
            *rows(
                "blocks.gaussian_fields",
                "A sample of 64x64 at K = 0.8 in Gaussian fields, draw {fields}",
                "single spins",
            ),
            *rows(
                "blocks.noisy_image",
                "A sample of a 128x128 image with 20% noise at K = 1",
                "a yardstick sweep",
            ),
            *rows("mcmc.heat_bath_sweep", "A heat-bath sweep: {name}", "dwave's Gibbs sweep"),
        ],
    )


def averages(results):
    rows = [
        (
            found["name"],
            *(duration(found[f"{peer}_flip"]) for peer in ("mcising", "pyalps")),
            *(found[key] for key in ("susceptibility", "binder", "default")),
            f"{found['error']:.0%}",
        )
        for found in results.all("averages.efficiency")
    ]
    flips, ratios = ["mcising's flip", "pyalps' flip"], ["susceptibility", "Binder cumulant", "at 32 sweeps"]
    return table(["critical torus", *flips, *ratios, "error of a ratio"], rows)


def scans(results):
    names = ["energy", "specific_heat", "susceptibility", "binder", "ratio"]
    rows = [
        (found["name"], duration(found["seconds"]), *(found[name] for name in names))
        for found in results.all("scans.curve")
    ]
    shares = ["energy", "specific heat", "susceptibility", "Binder cumulant", "worst of the six"]
    return table(["torus", "scan", *shares], rows)


def fitting(results):
    def rows(path, name, unit, note):
        return [
            (name.format(**found), duration(found["seconds"]), unit(found), note.format(**found))
            for found in results.all(f"fitting.{path}")
        ]

    def times(unit):
        return lambda found: f"{number(found.get('ratio') or found['seconds'] / found['unit'])} {unit}"

    error = "Monte Carlo error {error:.2f} standard errors"
    scores = "F1 {f1:.3f}; the peer's {both:.3f} if both ends must keep an edge, {either:.3f} if either may"
    return table(
        ["`fit`", "time", "in", "result"],
        [
            *rows("exact", "{case}", times("`log_partition`"), "moments within {gap:.0e}"),
            *rows("one_state", "One state: {case}", times("exact samples"), error),
            *rows("pseudo_likelihood", "Pseudo-likelihood, 100 x 10,000: {case}", times("scikit-learn"), ""),
            *rows("many_by_samples", "Likelihood, 100 x 10,000: network, on its graph", lambda _: "", ""),
            *rows("selection", "`sparse=True`, 2,000 rows of the depression network", times("peers"), scores),
        ],
    )
