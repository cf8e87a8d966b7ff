import codecs
import gzip
import io
import subprocess
import sys

import networkx as nx
import pytest

import relpoly as rp
from relpoly.io import limits
from relpoly.io.reader import find_node, read_bytes
from tests.io.samples import SAMPLES, content, read, sample

SAVED = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text + "\n \n\x1a").encode(),
    "stray spaces": lambda text: text.replace("\n", " \n ").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_every_way_to_save_a_file_gives_the_same_graph(name):
    clean = content(sample(name))
    for how, save in SAVED.items():
        for hint in (name, ""):
            assert content(read_bytes(save(SAMPLES[name]), name=hint)) == clean, how


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "NET.CSV"
    path.write_bytes(SAMPLES["net.csv"].encode())
    with open(path, "rb") as binary:
        for source in (path, str(path), binary, io.StringIO(SAMPLES["net.csv"])):
            G = rp.read_graph(source)
            assert type(G) is nx.MultiGraph
            assert content(G) == content(sample("net.csv"))
    for bad in (tmp_path / "missing", tmp_path, "a\0b", 3, None):
        with pytest.raises(rp.InputError, match=r"cannot read|must be a path"):
            rp.read_graph(bad)


def test_format_overrides_the_extension():
    assert len(read(SAMPLES["net.gml"], "net.csv", format="GML")) == 4


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zürich", "São Paulo", "Besançon"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург"]),
        ("cp1250", ["Łódź", "Wrocław", "Białystok"]),
        ("cp932", ["東京", "さいたま", "名古屋"]),
    ],
)
def test_a_guessed_code_page_is_announced(encoding, names):
    data = "from,to\n{0},{1}\n{1},{2}\n{2},{0}\n".format(*names).encode(encoding)
    with pytest.warns(UnicodeWarning, match="encoding="):
        assert list(read_bytes(data)) == names
    G = read_bytes(data, encoding=encoding)
    assert (list(G), G.graph["notes"]) == (names, [])


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"PK\x03\x04", {}, "workbook"),
        (b"\x1f\x8b\x08", {}, "gzip"),
        (b"1 2\n2 3\n3 4\n\x01", {}, "line 4.*not text"),
        (b"a b\nb \xfc", {"encoding": "utf-8"}, "line 2.*not valid utf-8"),
        ("a ü\nü b\n".encode() + b"b \xfc", {}, "line 3.*not valid utf-8"),
        (b"a b", {"encoding": "rot13"}, "not a known text encoding"),
        (b"a b", {"format": "dot"}, "format must be one of"),
        (b"a b", {"header": 0}, "header must be"),
        (b"a b", {"columns": "ab"}, "columns must be"),
        (b"a b", {"delimiter": ""}, "delimiter must be"),
        (b"a b", {"inactive": "drop"}, "does not apply"),
        (b"a b", {"tanks": True}, "does not apply"),
        (b"a b", {"directed": True, "ignore_direction": True}, "contradict"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(rp.InputError, match=message):
        read_bytes(data, **options)


def test_unknown_keyword():
    with pytest.raises(TypeError, match="sep"):
        read("a b", sep=" ")


@pytest.mark.parametrize(
    "text",
    [
        ":~~~~~~~~",
        ":~~??@???",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4000000 4000000 0",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 99999999999",
        "%%MatrixMarket matrix array real general\n90000 90000\n1",
        "%%MatrixMarket matrix coordinate integer symmetric\n2 2 1\n2 1 999999999",
        "u,v," + ",".join(f"c{i}" for i in range(2000)) + "\n1,2" * 2000,
        "graph [" + " a [" * 5000,
        '{"nodes":' + "[" * 5000,
        "<graphml>" + "<graph>" * 5000,
    ],
    ids=lambda text: text[:12],
)
def test_tiny_files_of_huge_size_or_depth(text):
    with pytest.raises(rp.LimitExceeded, match=r"line \d.*limit"):
        read(text)


def test_size_limits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 50)
    for data in (b"#" * 1001, gzip.compress(b"#" * 1001), b"1 2\n" * 51):
        with pytest.raises(rp.LimitExceeded):
            read_bytes(data)


def test_find_node():
    G = sample("net.gml")
    assert (find_node(G, "2"), find_node(G, "Zürich")) == (2, 0)
    with pytest.raises(rp.InputError, match=r"nodes \[1, 2\]"):
        find_node(G, "None")
    with pytest.raises(rp.InputError, match="not a node"):
        find_node(G, "7")


UNDER_A_LIMIT = """
import resource, sys, psutil, relpoly
room = psutil.Process().memory_info().vms + 120_000_000
resource.setrlimit(resource.RLIMIT_AS, (room, room))
for path in sys.argv[1:]:
    try:
        print(relpoly.read_graph(path).size())
    except relpoly.LimitExceeded:
        print("refused")
"""


@pytest.mark.address_space
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_under_a_limit_on_the_address_space(tmp_path):
    files = {
        "small.txt": b"a b\nb c\nc a\n",
        "dense.csv": b"1,2\n" * 700_000,  # passes the estimate from the size of the file
        "large.csv.gz": gzip.compress(b"1,2\n" * 25_000_000, 1),
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    command = [sys.executable, "-c", UNDER_A_LIMIT, *(tmp_path / name for name in files)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert (done.stdout.split(), done.stderr) == (["3", "refused", "refused"], "")
