"""Compression, encodings, line ends, open files, and the arguments of `read_graph`."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
import tarfile
import zipfile

import pytest

import ferrospin as fs
from ferrospin._formats import FORMATS, Options, read_with_format, stream
from support.files import assert_refused, read, read_warned, rows
from support.graph_files import SAMPLES

TEXT = "source,target\nZoë,Bo\nBo,Åsa\n"
EDGES = [("Zoë", "Bo"), ("Bo", "Åsa")]


class Pipe(io.RawIOBase):
    """Cannot seek, and gives a few bytes at a time."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[:3])


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_recognised_however_it_is_saved(name):
    text = SAMPLES[name]
    expected = rows(read(text, format=name))
    assert len(expected) == 5
    copies = [pack(text.encode()) for pack in (bytes, gzip.compress, bz2.compress, lzma.compress)]
    copies += [text.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")]
    copies += [text.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n")]
    copies += [gzip.compress(text.encode("utf-16")), text.encode() + b"\x1a" * (name != "graphml")]
    for data in copies:
        graph, found = read_with_format(Pipe(data), Options())
        assert (found, rows(graph)) == (name, expected)


@pytest.mark.parametrize("size", [301, 302, 303, 304, 305])
def test_a_chunk_may_end_anywhere(size, monkeypatch):
    monkeypatch.setattr(stream, "CHUNK", size)
    text = "".join(f"é{k},é{k + 1},{k}.5\r\n" for k in range(400))
    expected = [(f"é{k}", f"é{k + 1}", k + 0.5) for k in range(400)]
    assert rows(read(text)) == rows(read(text.encode("utf-16"))) == expected
    assert_refused("".join(f"{k} {k + 1}\r\n" for k in range(900)) + "7\r\n", 901, "two ends")


def test_paths_and_open_files_are_read_alike(tmp_path):
    path = tmp_path / "edges"
    path.write_bytes(TEXT.encode())
    with open(path, "rb") as binary, open(path, encoding="utf-8") as text:
        for file in (
            path,
            str(path),
            os.fsencode(path),
            binary,
            text,
            io.TextIOWrapper(Pipe(TEXT.encode()), "utf-8"),
        ):
            assert rows(fs.read_graph(file)) == EDGES
        assert not binary.closed and not text.closed


def test_an_open_file_is_read_from_where_it_stands():
    file = io.BytesIO(b"1 2\n" + TEXT.encode())
    file.readline()
    assert rows(fs.read_graph(file)) == EDGES


def test_text_that_is_not_utf8_is_read_as_windows_1252():
    assert rows(read_warned(TEXT.encode("cp1252"), "Windows-1252")) == EDGES
    assert rows(read("# Zoë\n1 2\n".encode("cp1252"))) == [(1, 2)]


def test_errors_name_the_file_and_warnings_the_caller(tmp_path):
    path = tmp_path / "roads.txt"
    path.write_text("1 2\n1 2\n")
    with pytest.warns(UserWarning, match="roads.txt, line 2") as caught:
        fs.read_graph(path)
    assert caught[0].filename == __file__
    with pytest.raises(fs.GraphFormatError) as error:
        fs.read_graph(path, duplicates="error")
    assert (error.value.file, error.value.line) == (str(path), 2)


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_truncated_archive_is_refused(pack):
    assert_refused(pack(TEXT.encode())[:-5], None, "cut short")


def test_other_kinds_of_file_are_named():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("edges.txt", TEXT)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("edges.txt"))
    for content, kind in [
        (zipped.getvalue(), "zip archive"),
        (tarred.getvalue(), "tar archive"),
        (b"\x28\xb5\x2f\xfd1 2", "Zstandard"),
        (b"\x93NUMPY\x01", "numpy.load"),
        (b"1 2\n2 3\n\0\0\0", "zero bytes"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        ('{"nodes": [1, 2]}', "JSON"),
        ("[[1, 2], [2, 3]]", "JSON"),
        ("graph G {\n a -- b;\n}", "DOT"),
        ("graph{a--b}", "DOT"),
        ("DL n=2\n", "UCINET"),
        ("nodedef>name\n", "GDF"),
        ("version https://git-lfs.github.com/spec/v1\nsize 9\n", "LFS"),
    ]:
        assert_refused(content, None, kind)
    with pytest.raises(fs.GraphFormatError, match="binary mode"):
        fs.read_graph(io.TextIOWrapper(io.BytesIO(gzip.compress(b"1 2")), "utf-8"))


def test_wrong_arguments_are_named(tmp_path):
    assert {"csv", "mtx", *SAMPLES} <= set(FORMATS)
    assert rows(read(TEXT, format="CSV")) == EDGES
    for options, kind, message in [
        ({"format": "xlsx"}, ValueError, "format must be one of"),
        ({"duplicates": "first"}, ValueError, "duplicates must be one of"),
        ({"weight": True}, TypeError, "weight must be"),
        ({"index_column": 0}, TypeError, "index_column must be True or False"),
    ]:
        with pytest.raises(kind, match=message):
            read(TEXT, **options)
    with pytest.raises(TypeError, match="path or an open file"):
        fs.read_graph(0)
    with pytest.raises(FileNotFoundError):
        fs.read_graph(tmp_path / "absent")


def test_label_order_does_not_depend_on_the_hash_seed():
    texts = ascii([*SAMPLES.values()])
    code = f"import io, ferrospin as fs; print([fs.read_graph(io.StringIO(t)).labels for t in {texts}])"
    here = [read(text).labels for text in SAMPLES.values()]
    for seed in "1", "2":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        assert (
            subprocess.check_output([sys.executable, "-c", code], env=environment, text=True) == f"{here}\n"
        )
