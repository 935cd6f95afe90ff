"""``temperature_scan`` against closed forms and enumeration. Each interval may miss with FALSE_ALARM."""

import pickle
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import numpy as np
import pytest

import ferrospin as fs
from ferrospin._estimates import chains, curves
from support import torus
from support.averages import true_values
from support.calls import fingerprint
from support.fit import FALSE_ALARM
from support.observables import joint_chances, missed, of_bonds, of_spins, on_graph
from support.scans import CRITICAL, misses, scan_misses, torus_model, true_binder, true_crossing
from support.spin_models import GENERAL_POTTS, MODELS, ising

sure_scan = partial(fs.temperature_scan, delta=FALSE_ALARM, rng=1)
small_scan = partial(fs.temperature_scan, size=32, sweeps=64, rng=1)
OF_BONDS = ["bond_density", "cluster_count", "largest_cluster", "cluster_sizes", "wrapping"]
OF_SPINS = ["correlation_length", "correlation_function", "structure_factor"]


@cache
def square(side):
    return sure_scan(torus_model(side), [2.4, 2.0, 2.2], 64, observables=["correlation_length"])


def warmed(case, temperature):
    return case._replace(
        log_weights=case.log_weights * case.temperature / temperature, temperature=temperature
    )


@pytest.mark.slow
def test_energy_and_specific_heat_match_kaufman_between_the_runs():
    between = np.array([2.05, 2.1, 2.269, 2.33])

    def truths(couplings):
        return {
            name: [getattr(torus, name)(16, k) for k in couplings] for name in ("energy", "specific_heat")
        }

    found, right = square(16).at(between), truths(1 / between)
    assert not missed(found, right)
    assert missed(found, truths(1.025 / between)) == list(right)
    # The slope of the energy is the specific heat.
    assert square(16).slope("energy", between).value == pytest.approx(found["specific_heat"].value, 1e-3)


def test_the_peak_of_the_specific_heat_is_kaufman_s():
    grid = np.linspace(2.28, 2.36, 17)
    heats = [torus.specific_heat(16, 1 / t) for t in grid]
    temperature, height = square(16).peak("specific_heat")
    assert not misses(temperature, grid[np.argmax(heats)]) and not misses(height, max(heats))
    assert misses(temperature, CRITICAL["square"] - 0.02) and misses(height, torus.specific_heat(8, 1 / 2.36))


CASES = {
    **{
        name: MODELS[name] for name in ("unequal couplings", "field", "potts", "opposed fields", "frustrated")
    },
    "general potts": GENERAL_POTTS["everything at once"],
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_averages_and_one_s_own_match_enumeration(case):
    scan = sure_scan(case.model, [0.7, 1.8], 64, sweeps=64, observables={"ends": lambda s: s[[0, -1]] == 1})

    def truths(temperature):
        there = warmed(case, temperature)
        return true_values(there) | {"ends": there.chances @ (case.states[:, [0, -1]] == 1)}

    assert not missed(scan.at(1.1), truths(1.1))
    assert "energy" in missed(scan.at(1.1), truths(1.8))


def test_every_named_observable_matches_enumeration_and_bonds_are_not_weighted_by_energy(monkeypatch):
    graph = fs.lattice((2, 3))
    case = on_graph(ising(graph.n, graph.edges, 1.0, temperature=3), graph)
    scan = sure_scan(case.model, [2.2, 4.5], 64, observables=OF_BONDS + OF_SPINS)
    truths = of_bonds(graph, joint_chances(case).sum(axis=0)) | of_spins(case, np.diag([2, 3]))
    assert not missed(scan.at(3), truths)

    monkeypatch.setattr(curves, "_bond_beta", lambda rate, unit, temperatures: -rate * unit / temperatures)
    assert missed(pickle.loads(pickle.dumps(scan)).at(3), truths) == OF_BONDS


def test_staggered_order_is_that_of_the_ferromagnet():
    scan = sure_scan(torus_model(8).replace(coupling=-1), [2.2, 2.4], 32, sweeps=64, staggered=True)
    assert not misses(scan.at(2.3)["binder"], true_binder(8, 2.3))
    assert misses(scan.at(2.3)["binder"], 0)


@pytest.mark.slow
def test_a_crossing_is_that_of_the_exact_curves():
    assert true_binder(8, CRITICAL["square"]) == pytest.approx(1 - 1.160863845 / 3)
    found = fs.crossing(sure_scan(torus_model(4), [1.8, 2.6], 200), square(8))
    assert not misses(found, true_crossing(4, 8)) and found.stderr < 0.02


def test_the_correlation_length_is_divided_by_the_side():
    found = fs.crossing(square(8), square(16), "correlation_length")
    small, large = (square(side).at(found.value)["correlation_length"].value / side for side in (8, 16))
    assert small == pytest.approx(large, 1e-4) and not misses(found, CRITICAL["square"])


@pytest.mark.parametrize("kind", CRITICAL)
def test_crossings_find_the_exact_critical_points(kind):
    """To 2%, which is four standard errors beyond the shift of these small lattices."""
    runs, sides = CRITICAL[kind] * np.array([0.96, 1.05]), (4, 10) if kind == "kagome" else (6, 18)
    scans = [
        small_scan(torus_model(side, kind), runs, sweeps=128, observables=["wrapping"]) for side in sides
    ]
    assert fs.crossing(*scans, "wrapping").value == pytest.approx(CRITICAL[kind], 0.02)


@pytest.mark.slow
def test_intervals_cover():
    """bench/verify.py has 400 repeats. The misses of one repeat go together, so the bounds are wide."""
    rng = np.random.default_rng(1)
    assert 0.005 < np.mean([np.concatenate(list(scan_misses(rng).values())) for _ in range(8)]) < 0.15


def test_results_keep_the_order_and_the_shape_of_the_temperatures():
    scan = square(8)
    assert scan.temperatures.tolist() == [2.4, 2.0, 2.2] and scan.model.graph.n == 64
    assert scan["energy"].value.argsort().tolist() == [1, 2, 0]
    assert scan.at(2)["energy"].value == pytest.approx(scan["energy"].value[1], 1e-12)
    assert (
        scan.at([[2.1], [2.2]])["binder"].low.shape
        == scan.slope("binder", [[2.1], [2.2]]).low.shape
        == (2, 1)
    )
    assert scan.at([])["energy"].value.shape == (0,)
    assert "binder" in scan and "bindr" not in scan and scan.get("bindr") is None and len(scan) == 7
    assert not scan["energy"].proven and scan == scan


def test_the_same_bits_for_any_workers_and_after_a_pickle():
    run = partial(
        small_scan, torus_model(4), [2, 3], size=70, sweeps=8, observables=["wrapping", lambda s: s[0] * s[1]]
    )
    with ThreadPoolExecutor(2) as pool:
        scans = [run(), run(workers=3), pickle.loads(pickle.dumps(run(workers=pool)))]
    assert len({str(fingerprint(dict(scan.at(2.5)))) for scan in scans}) == 1
    assert b"_storage" not in pickle.dumps(scans[0]) and b"_statistics" not in pickle.dumps(scans[0])


@pytest.mark.parametrize(
    "options",
    [
        {"model": torus_model(4, "kagome"), "observables": ["wrapping", "correlation_function", abs]},
        {"model": GENERAL_POTTS["everything at once"].model},
        {"model": torus_model(4).replace(coupling=-1), "staggered": True, "method": "mcmc", "steps": 20},
        {"model": fs.Ising(fs.complete(20), coupling=0.1), "delta": 0.2},
    ],
    ids=["arrays", "potts", "mcmc", "unstored"],
)
def test_a_saved_scan_gives_the_same_bits(options, tmp_path):
    scan = small_scan(temperatures=[2.2, 2], size=4, sweeps=32, **options)
    scan.save(tmp_path / "scan.npz")
    loaded = fs.load(tmp_path / "scan.npz")
    assert str(fingerprint(dict(loaded.at(2.1)))) == str(fingerprint(dict(scan.at(2.1))))
    assert str(loaded) == str(scan)


def test_memory_does_not_grow_with_the_size(monkeypatch):
    monkeypatch.setattr(chains, "_MOST_HELD", 2**18)

    def peak(size):
        tracemalloc.start()
        fs.temperature_scan(fs.Ising([(0, 1)], coupling=1), [1], size, sweeps=1024, rng=1)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(160) < 1.3 * peak(32)


def test_a_temperature_beyond_the_reach_is_refused():
    for call in square(16).at, partial(square(16).slope, "binder"):
        with pytest.raises(ValueError, match=r"temperature 3.5 is beyond .* to 2\.\d+\. Add a run at 3.5\."):
            call([2.2, 3.5])


def test_a_frozen_run_reaches_little_and_claims_nothing():
    scan = small_scan(torus_model(4), [0.2])
    heat = scan["specific_heat"]
    assert heat.value == heat.stderr == 0 < heat.high
    with pytest.raises(ValueError, match="beyond the runs' reach"):
        scan.at(0.3)


@pytest.mark.filterwarnings("error")
def test_an_infinite_length_prints_and_does_not_hide_a_crossing():
    runs = [0.3, 2.1, 2.4, 2.7]
    scans = [small_scan(torus_model(side), runs, observables=["correlation_length"]) for side in (4, 16)]
    assert str(scans[1]).splitlines()[1].endswith(" inf +- inf")
    assert fs.crossing(*scans, "correlation_length").value == pytest.approx(CRITICAL["square"], abs=0.1)


def test_bonds_of_unequal_couplings_are_known_only_at_the_runs():
    case = MODELS["unequal couplings"]
    scan = sure_scan(case.model, [1.25, 2], 32, observables=["bond_density"])
    truth = joint_chances(case).sum(axis=0) @ [k.bit_count() / 7 for k in range(2**7)]
    assert misses(scan["bond_density"], truth).tolist() == [False, True]
    assert "Not shown: bond_density" in str(scan.at(1.5))
    for call in lambda: scan.at(1.5)["bond_density"], lambda: scan.slope("bond_density", 2):
        with pytest.raises(ValueError, match="'bond_density' is known only at the scan's own temperatures"):
            call()


def peak_of(temperatures):
    return small_scan(torus_model(12), temperatures).peak("specific_heat")[0]


def crossing_of(temperatures):
    return fs.crossing(*(small_scan(torus_model(side), temperatures) for side in (4, 12)))


@pytest.mark.parametrize(
    ("find", "temperatures", "message"),
    [
        (peak_of, [1.7], "peak of 'specific_heat' is not inside .* hot side"),
        (peak_of, [3.2], "peak of 'specific_heat' is not inside .* cold side"),
        (peak_of, [1.6, 4], "'specific_heat' has a peak between .* do not overlap"),
        (crossing_of, [1.7], "'binder' never cross .* never clearly below"),
        (crossing_of, [3.2], "'binder' never cross .* never clearly above"),
        (crossing_of, [1.6, 4], "'binder' cross between .* to the large scan"),
    ],
)
def test_an_error_says_which_temperature_to_add_and_adding_it_helps(find, temperatures, message):
    with pytest.raises(ValueError, match=message):
        find(temperatures)
    for _ in range(5):
        try:
            found = find(temperatures)
            break
        except ValueError as error:
            temperatures = [*temperatures, float(re.search(r"Add a run at (\d+(\.\d+)?)", str(error))[1])]
    assert found.value == pytest.approx(2.3, abs=0.15)


def test_curves_that_only_meet_do_not_cross():
    with pytest.raises(ValueError, match="agree within their errors"):
        fs.crossing(square(8), sure_scan(torus_model(8), [2.1, 2.3], 32, rng=2))


def test_two_crossings_are_both_named():
    scans = [small_scan(torus_model(side), [1.6, 2, 2.4, 3.2], size=100) for side in (2, 8)]
    with pytest.raises(ValueError, match=r"cross more than once: near [12]\.\d+ and near [23]\."):
        fs.crossing(*scans, "specific_heat")


PAIR = fs.Ising([(0, 1)], coupling=1)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: small_scan(PAIR, []), ValueError, "one or more"),
        (lambda: small_scan(PAIR, 2), ValueError, "a list of"),
        (lambda: small_scan(PAIR, [1, 0]), ValueError, "must be positive"),
        (lambda: small_scan(PAIR, [np.nan]), ValueError, "must be finite"),
        (lambda: small_scan(PAIR, [1, 1e300]), ValueError, "must lie between"),
        (lambda: small_scan(PAIR, ["2"]), TypeError, "must hold numbers"),
        (lambda: small_scan(PAIR, [2, 1, 2.0]), ValueError, "has 2 more than once"),
        (lambda: small_scan(PAIR, [1], size=1), ValueError, "size must be at least 2"),
        (lambda: small_scan(PAIR, [1], sweeps=0), ValueError, "sweeps must be at least 1"),
        (lambda: small_scan(PAIR, range(1, 1001), size=10**9), ValueError, "at 1000 temperatures .* a day"),
        (lambda: small_scan(PAIR, [1], observables=["heat"]), ValueError, "no observable named 'heat'"),
        (lambda: small_scan(PAIR, [1], observables=["wrapping"]), ValueError, "'wrapping' needs .* lattice"),
        (lambda: small_scan(PAIR, [1], observables={1: sum}), TypeError, "must be strings"),
        (lambda: small_scan(fs.RandomCluster([(0, 1)], 0.5, 2), [1]), TypeError, "needs spins"),
        (lambda: square(8)["wrapping"], KeyError, "^this scan has no observable named 'wrapping'"),
        (lambda: square(8).peak("heat"), ValueError, "no observable named 'heat'. It has energy"),
        (lambda: square(8)[2.2], KeyError, r"use scan.at\(2.2\)"),
        (lambda: square(8).peak("susceptibility"), ValueError, "'abs_susceptibility' that peaks"),
        (lambda: fs.crossing(square(8), square(8), "u4"), ValueError, "the small scan has no .* 'u4'"),
        (lambda: square(8).at(-1), ValueError, "temperature must be positive"),
        (lambda: small_scan(PAIR, [1], observables=[abs]).peak("abs"), ValueError, r"array of shape \(2,\)"),
        (lambda: fs.crossing(square(8), {}), TypeError, "large must be the result of temperature_scan"),
        (lambda: fs.crossing(square(8), small_scan(PAIR, [2])), ValueError, "one delta"),
        (lambda: fs.crossing(square(8), sure_scan(PAIR, [0.3], 2)), ValueError, "share no temperature"),
        (lambda: fs.Scan(PAIR), TypeError, "made by temperature_scan"),
    ],
)
def test_bad_input_is_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_histograms_too_large_for_memory_are_refused(monkeypatch):
    monkeypatch.setenv("FERROSPIN_MAX_OUTPUT", "1000000")
    with pytest.raises(ValueError, match=r"histograms of .*structure_factor.*FERROSPIN_MAX_OUTPUT"):
        small_scan(torus_model(4), [2, 3], observables=["structure_factor"])


def test_a_function_that_wraps_round_is_pointed_out():
    with pytest.warns(UserWarning, match="may wrap round"):
        small_scan(torus_model(16), [1], size=2, sweeps=4, observables={"overlap": lambda s: s @ s})


def test_tables():
    scan = small_scan(
        torus_model(4), [3, 2], sweeps=8, observables={"<b>": lambda s: s[0], "row": lambda s: s[:2]}
    )
    assert repr(scan).startswith(
        "Scan(Graph(n=16, m=32), 2 temperatures from 2 to 3, size=32, sweeps=8: energy"
    )
    heading, hot, _, caption = str(scan).splitlines()
    assert heading.split() == ["temperature", *list(scan)[:-1]] and caption.endswith("Not shown: row.")
    assert float(hot.split()[1]) == pytest.approx(scan["energy"].value[0], abs=1e-3)
    assert "<th>&lt;b&gt;</th>" in scan._repr_html_() and "<b>" not in scan._repr_html_()
    assert "(26 more)" in repr(scan.at(np.linspace(2, 3, 50)))

    frame, data = scan.to_pandas(), scan.at([2.5]).to_xarray()
    assert frame.index.tolist() == [3, 2] and frame.attrs["size"] == data.attrs["size"] == 32
    assert frame["energy_low"].tolist() == scan["energy"].low.tolist()
    assert frame["row[1]_stderr"].tolist() == scan["row"].stderr[:, 1].tolist()
    assert data.row_high.sel(temperature=2.5).values.tolist() == scan.at(2.5)["row"].high.tolist()


@pytest.mark.parametrize(
    ("name", "refusing", "serving"),
    [
        ("energy_low", ["to_pandas", "to_xarray"], None),
        ("temperature", ["to_pandas", "to_xarray"], None),
        ("row[1]", ["to_pandas"], "to_xarray"),
        ("row_0", ["to_xarray"], "to_pandas"),
    ],
)
def test_no_table_gives_two_things_one_name(name, refusing, serving):
    scan = small_scan(torus_model(4), [3], sweeps=8, observables={name: lambda s: 7, "row": lambda s: s[:2]})
    assert scan[name].value == pytest.approx([7])
    for table in refusing:
        with pytest.raises(ValueError, match=re.escape(f"would be named {name!r}")):
            getattr(scan, table)()
    if serving:
        assert getattr(scan, serving)()[name].values == pytest.approx([7])
