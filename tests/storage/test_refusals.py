import io
import json
import pickle
import struct
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pytest

import ferrospin as fs

FOLDER = Path(__file__).parent / "version1"
GONE = object()


def document(value):
    return np.frombuffer(value if isinstance(value, bytes) else json.dumps(value).encode(), np.uint8)


def npy_header(descr, shape):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": descr, "fortran_order": False, "shape": shape})
    return file.getvalue()


def altered(folder, source="ising", header=(), method=zipfile.ZIP_STORED, **changes):
    """A copy of a valid file. A change is an array, the bytes of a member, or GONE."""
    with np.load(next(FOLDER.parent.glob(f"version*/{source}.npz"))) as file:
        arrays = dict(file)
    fields = json.loads(arrays["header"].tobytes()) | dict(header)
    arrays["header"] = document({key: value for key, value in fields.items() if value is not GONE})
    with zipfile.ZipFile(folder / "bad.npz", "w", method) as archive:
        for name, value in (arrays | changes).items():
            if isinstance(value, bytes):
                archive.writestr(f"{name}.npy", value)
            elif value is not GONE:
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, value)
    return folder / "bad.npz"


def assert_refused(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=rf"cannot load .*bad\.npz: .*{message}"):
            fs.load(path)
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


@pytest.fixture(autouse=True, scope="module")
def modules_loaded():
    fs.load(FOLDER / "ising.npz")


FAULTS = [
    ({"header": {"format_version": 3, "size": GONE}}, "format version 3.*pip install --upgrade"),
    ({"header": {"format_version": "1"}}, "format_version must be an integer"),
    ({"header": {"format": "other"}}, "not a file of ferrospin samples"),
    ({"header": {"seed": GONE}}, "no 'seed'"),
    ({"header": {"seed": "12"}}, "32 hexadecimal"),
    ({"header": {"start": "-1"}}, "start must be"),
    ({"header": {"method": 3}}, "method must be"),
    ({"header": {"model": "heisenberg"}}, "model must be one of"),
    ({"header": {"error_bound": -1}}, "must not be negative"),
    ({"header": {"error_bound": float("nan")}}, "must be finite"),
    ({"header": {"vertices": 10**12}}, "cannot hold"),
    ({"header": {"vertices": 5}}, "names vertex 9"),
    ({"header": {"size": 10**12}}, r"spins has shape \(3, 11\)"),
    ({"header": {"size": 10**12}, "spins": npy_header("|i1", (10**12, 11))}, "claims shape.*holds 0 bytes"),
    ({"edges": npy_header("<i4", (10**12, 2)) + bytes(64)}, "claims shape.*holds 64 bytes"),
    ({"edges": npy_header("<i4", (-8, 2)) + bytes(64)}, "edges has shape"),
    ({"edges": npy_header("<i4", (8, 2)) + bytes(65)}, "holds 65 bytes"),
    ({"edges": b"\x93NUMPY\x02\x00\xff\xff\xff\xff"}, "version 1.0 .npy header"),
    ({"edges": b"\x93NUMPY\x01\x00\x00\x08" + b"(" * 2048}, "version 1.0 .npy header"),
    ({"edges": np.full((8, 2), -1, np.int32)}, "-1"),
    ({"edges": np.zeros((2, 8), np.int32).T}, "Fortran order"),
    ({"edges": np.zeros((8, 2), object)}, "edges holds object"),
    ({"work": GONE}, "no array named 'work'"),
    ({"weights": GONE}, "no array named 'weights'"),
    ({"work": GONE, "header": {"arrays": []}}, "no array named 'work'"),
    ({"spins": np.zeros((3, 11), np.int8)}, r"a spin is \+1 or -1"),
    ({"bonds": np.full((3, 8), 2, np.uint8).view(bool)}, "other than 0 and 1"),
    ({"coupling": np.ones(7)}, "coupling has shape"),
    ({"field": np.full(11, np.nan)}, "field must be finite"),
    ({"weights": np.full(8, np.inf)}, "weights must be finite"),
    ({"offset": np.nan}, "offset must be a number"),
    ({"temperature": 0.0}, "temperature must be positive"),
    ({"fixed": np.array([[11, 1]])}, "below 11"),
    ({"fixed": np.array([[1, 1], [1, -1]])}, "ascending"),
    ({"fixed": np.array([[1, 0]])}, r"a spin is \+1 or -1"),
    ({"lattice_shape": np.array([3, 4])}, "no lattice of 11 vertices"),
    ({"lattice_shape": np.array([-1, -11])}, "no lattice of 11 vertices"),
    ({"labels": np.arange(11)}, "both labels and labels_json"),
    ({"labels_json": document(["a"] * 11)}, "more than one vertex"),
    ({"labels_json": document(["a"])}, "1 labels"),
    ({"labels_json": document({})}, "not a list"),
    ({"labels_json": document([{"pickle": "x"}])}, "unknown kind"),
    ({"labels_json": document(b"[" * 50 + b"]" * 50)}, "nested"),
    ({"labels_json": document(b"[" * 100_000)}, "not valid JSON"),
    ({"source": "potts", "spins": np.full((2, 6), 300, np.int16)}, "colours are 0 to 299"),
    ({"source": "potts", "q": 2.5}, "whole number"),
    ({"source": "random-cluster", "p": 1.5}, "from 0 to 1"),
    ({"source": "random-cluster", "labels": np.array([1, 2, 1])}, "label 1 names more than one"),
    ({"source": "random-cluster", "bonds": GONE}, "no array named 'bonds'"),
    ({"method": zipfile.ZIP_BZIP2}, "other than deflate"),
    ({"header": {"engine": 3}}, "engine must be a name"),
    ({"header": {"r_hat": "high"}}, "r_hat must be a number"),
    ({"binary": np.ones(2, bool)}, "binary has shape"),
    ({"source": "potts", "coupling": -1.0}, "no ferromagnet.*does not list the feature"),
]
FAULTS += [
    ({"source": "general-potts", **fault}, message)
    for fault, message in [
        ({"header": {"features": ["general-potts", "later"], "size": GONE}}, "uses 'later'.*pip install"),
        ({"header": {"features": GONE}}, "features must be a list of names, not None"),
        ({"header": {"features": [[]]}}, "features must be a list"),
        ({"header": {"features": []}}, "does not list the feature"),
        ({"header": {"format_version": 1}}, "does not list the feature"),
        ({"field": GONE}, "no array named 'field'"),
        ({"field": GONE, "header": {"arrays": []}}, "no array named 'field'"),
        ({"field": np.ones((3, 3))}, r"field has shape \(3, 3\)"),
        ({"field": np.ones((4, 2))}, "one value per colour"),
        ({"field": np.ones(4)}, "one value per colour"),
        ({"field": 1.0}, "one value per colour"),
        ({"field": np.ones(3, np.float32)}, "field holds float32"),
        ({"field": np.full((4, 3), np.nan)}, "field must be finite"),
        ({"field": npy_header("<f8", (4, 10**12))}, "claims shape.*holds 0 bytes"),
        ({"q": 2.0**31}, "one value per colour"),
        ({"fixed": np.array([[0, 3]])}, "colours are 0 to 2"),
        ({"spins": np.full((2, 4), 3, np.int8)}, "colours are 0 to 2"),
    ]
]
KAGOME = {"sides": [1, 2], "periodic": [False, True], "kind": "kagome", "neighbours": 1}
FAULTS += [
    ({"source": "packed", **fault}, message)
    for fault, message in [
        ({"header": {"lattice": GONE}}, "no 'lattice'"),
        ({"header": {"lattice": [1, 2]}}, "where an object with 'sides' belongs"),
        ({"header": {"lattice": KAGOME | {"kind": "hcp"}}}, "kind must be one of"),
        ({"header": {"lattice": KAGOME | {"sides": [10**6, 10**6]}}}, "cannot hold"),
        ({"header": {"lattice": KAGOME | {"sides": [7000, 7000]}}}, "building its lattice would enlarge"),
        ({"header": {"lattice": KAGOME | {"sides": [1, 1]}}}, "must be sites of its lattice"),
        ({"header": {"lattice": KAGOME | {"periodic": [True]}}}, "periodic has 1 entries"),
        ({"header": {"lattice": KAGOME | {"neighbours": 0}}}, "neighbours must be at least 1"),
        ({"header": {"lattice": KAGOME | {"neighbours": 2**62}}}, "reaches too far"),
        ({"header": {"lattice": KAGOME | {"neighbours": 2}}}, "coupling has shape"),
        ({"header": {"features": ["packed"]}}, "no array named 'edges'"),
        ({"header": {"features": ["packed"]}, "edges": np.zeros((5, 2), "i4")}, "not those of the lattice"),
        ({"header": {"features": ["lattice"]}}, "no array named 'spins'"),
        ({"labels": np.array([0, 1, 4, 3, 5])}, "in ascending order"),
        ({"labels": np.array([-1, 1, 3, 4, 5])}, "must be sites"),
        ({"labels": GONE, "header": {"arrays": []}}, "has 6 sites, and it has 5 vertices"),
        ({"packed_spins": np.zeros((2, 2), np.uint8)}, "packed_spins has shape"),
        ({"packed_bonds": GONE}, "no array named 'packed_bonds'"),
        ({"source": "packed-potts", "packed_spins": np.full((2, 3, 1), 255, np.uint8)}, "colours are 0 to 4"),
        ({"source": "data-set", "header": {"runs": []}}, "runs must be a list of two or more"),
        ({"source": "data-set", "header": {"runs": [{}, {}, {}]}}, "temperature has shape"),
        ({"source": "data-set", "header": {"runs": [{}, {}]}}, "no 'error_bound'"),
        ({"source": "data-set", "header": {"runs": [1, 2]}}, "where an object"),
        ({"source": "data-set", "header": {"size": 10**12}}, "packed_spins has shape"),
        ({"source": "data-set", "temperature": np.array([1.0, -1.0])}, "temperature must be positive"),
        ({"source": "data-set", "header": {"model": "random-cluster"}, "p": 0.5, "q": 2.0}, "no temperature"),
    ]
]
SCAN = {"size": 4, "sweeps": 64, "delta": 0.05, "staggered": False, "unit": 2.0, "named": [], "own": []}
SCAN["readings"] = {"energy": [["excess", [8]]]}
FAULTS += [
    ({"source": "scan", **fault}, message)
    for fault, message in [
        ({"header": {"scan": GONE}}, "no 'scan'"),
        ({"header": {"scan": SCAN}}, "reading 'excess' of 'energy' is missing, or of the wrong shape"),
        ({"header": {"scan": SCAN | {"sweeps": 65}}}, "does not count 4 chains of 65 sweeps"),
        ({"header": {"scan": SCAN | {"size": 10**12}}}, "energy_0_sums has shape"),
        ({"header": {"scan": SCAN | {"named": ["heat"]}}}, "no observable named 'heat'"),
        ({"header": {"scan": SCAN | {"readings": {"energy": 1}}}}, "readings must list names"),
        ({"header": {"model": "random-cluster"}, "p": 0.5, "q": 2.0}, "temperature"),
        ({"temperatures": np.array([2.0, 2.0])}, "more than once"),
        ({"temperatures": np.array([1.0, 2.0, 3.0])}, "no array named 'energy_2_levels'"),
        ({"energy_0_levels": np.array([2.0, 0.0])}, "finite and ascending"),
        ({"energy_1_sums": np.full((4, 2, 9), np.nan)}, "must be finite"),
    ]
]
RING = {"kind": "long-range", "sides": [2], "sigma": 1.0}
FAULTS += [
    ({"source": "long-range", **fault}, message)
    for fault, message in [
        ({"header": {"graph": GONE}}, "no 'graph'"),
        ({"header": {"graph": "complete"}}, "where an object with 'kind'"),
        ({"header": {"graph": {"kind": "star"}}}, "graph's kind must be one of"),
        ({"header": {"graph": {"kind": "complete"}}}, "no array named 'coupling'"),
        ({"header": {"features": []}}, "no array named 'edges'"),
        ({"header": {"graph": RING | {"sigma": 0}}}, "sigma must be positive"),
        ({"header": {"graph": RING | {"sigma": "1"}}}, "sigma must be a number"),
        ({"header": {"graph": RING | {"sigma": None}}}, "no array named 'kernel'"),
        ({"header": {"graph": RING | {"sides": [3]}}}, "3 sites, and it has 2 vertices"),
        ({"header": {"graph": RING | {"sides": [-1, -2]}}}, "at least 1"),
        ({"header": {"graph": RING | {"sides": [10**4] * 2}, "vertices": 10**8}}, "spins has shape"),
        ({"weight_factor": GONE}, "no array named 'weight_factor'"),
        ({"weight_factor": np.nan}, "must be finite"),
        ({"source": "complete", "header": {"vertices": 10**8}}, "spins has shape"),
        ({"source": "complete", "header": {"vertices": 10**12}}, "cannot hold"),
        ({"source": "kernel", "kernel": np.ones((3, 2))}, "kernel has shape"),
        ({"source": "kernel", "kernel": -np.ones((2, 3))}, "must not be negative"),
        ({"source": "kernel", "kernel": np.arange(6.0).reshape(2, 3)}, "uneven"),
    ]
]
DAMAGED = pytest.mark.parametrize(
    "whole",
    [
        FOLDER / "random-cluster.npz",
        *(FOLDER.with_name("version2") / f"{name}.npz" for name in ("general-potts", "data-set", "kernel")),
    ],
    ids=lambda path: path.stem,
)


@pytest.mark.parametrize(("fault", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_a_false_file_is_refused_in_little_memory(fault, message, tmp_path):
    assert_refused(altered(tmp_path, **fault), message)


def test_deflate_and_unknown_additions_are_accepted(tmp_path):
    path = altered(tmp_path, header={"note": [1]}, method=zipfile.ZIP_DEFLATED, mine=b"not an array")
    np.testing.assert_array_equal(fs.load(path), fs.load(FOLDER / "ising.npz"))


def test_a_field_means_nothing_in_a_potts_file_of_version_1(tmp_path):
    assert fs.load(altered(tmp_path, "potts", field=np.ones(300))).model.field == 0


def test_a_bomb_is_refused_and_the_limit_can_be_raised(tmp_path, monkeypatch):
    rows = {"spins": np.zeros((10**5, 6), np.int16), "work": np.zeros(10**5, np.int64)}
    path = altered(tmp_path, "potts", {"size": 10**5}, zipfile.ZIP_DEFLATED, **rows)
    monkeypatch.setenv("FERROSPIN_MAX_STORED_GROWTH", "1e6")
    assert_refused(path, "unpacking would enlarge it.*FERROSPIN_MAX_STORED_GROWTH")
    monkeypatch.setenv("FERROSPIN_MAX_STORED_GROWTH", "1e7")
    assert len(fs.load(path)) == 10**5


@pytest.mark.parametrize(
    ("offset", "message"), [(20, "more data than the file holds"), (24, "would enlarge")]
)
def test_an_index_that_claims_gigabytes_is_refused(offset, message, tmp_path):
    data = bytearray(altered(tmp_path).read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\1\2") + offset, 4 * 10**9)
    (tmp_path / "bad.npz").write_bytes(data)
    assert_refused(tmp_path / "bad.npz", message)


def test_two_arrays_of_one_name_are_refused(tmp_path):
    path = altered(tmp_path, wor_=np.zeros(3, np.int64))
    path.write_bytes(path.read_bytes().replace(b"wor_.npy", b"work.npy"))
    assert_refused(path, "same name")


def test_other_files_are_told_apart(tmp_path):
    np.savez(tmp_path / "bad.npz", spins=np.ones(3))
    assert_refused(tmp_path / "bad.npz", "numpy.load reads other")
    with pytest.raises(FileNotFoundError):
        fs.load(tmp_path / "absent.npz")


@DAMAGED
def test_every_truncation_is_refused(whole, tmp_path):
    data = whole.read_bytes()
    for length in range(0, len(data), 7):
        (tmp_path / "bad.npz").write_bytes(data[:length])
        with pytest.raises(ValueError, match="cut short"):
            fs.load(tmp_path / "bad.npz")


@pytest.mark.slow
@DAMAGED
def test_a_changed_byte_is_refused_or_changes_nothing(whole, tmp_path):
    data = whole.read_bytes()
    expected = pickle.dumps(fs.load(whole))
    index = data.index(b"PK\1\2")
    refused = 0
    for place in [*range(0, index, 11), *range(index, len(data))]:
        (tmp_path / "bad.npz").write_bytes(data[:place] + bytes([data[place] ^ 0x41]) + data[place + 1 :])
        try:
            samples = fs.load(tmp_path / "bad.npz")
        except ValueError:
            refused += 1
            continue
        assert pickle.dumps(samples) == expected, place
    assert refused > 200
