"""Compressed files, and those that would unpack to more than any table. All data is made up."""

import bz2
import gzip
import io
import lzma
import sys
import tracemalloc
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest

import qaprs

TRIPS = b"from,to,trips\na,b,5\nb,c,2\n"
FLOW = [[0, 5, 0], [0, 0, 2], [0, 0, 0]]


def zipped(data, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        archive.writestr("folder/", b"")
        archive.writestr("folder/table", data)
        archive.writestr("__MACOSX/folder/._table", b"\0")
    return file.getvalue()


def npz(**arrays):
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def xz(data):
    return lzma.compress(data, preset=0)


PACKERS = {"gz": gzip.compress, "xz": xz, "bz2": bz2.compress, "zip": zipped}


@pytest.mark.parametrize("suffix", PACKERS)
def test_every_reader_unpacks_and_names_keep_their_meaning(save, monkeypatch, suffix):
    def packed(data, name):
        return save(PACKERS[suffix](data), f"{name}.{suffix}")

    rules = packed(b"item,rule,with\na,at,2\n", "rules.csv")
    problem = qaprs.read_problem(packed(TRIPS, "trips.csv"), grid=3, rules=rules)
    assert (problem.name, problem.flow.tolist(), problem.fixed) == ("trips", FLOW, {0: 2})
    for data, name in [(b"item,location\na,2\nb,0\nc,1\n", "s.csv"), (b"2\n0\n1\n", "s.part.3")]:
        assert qaprs.read_solution(packed(data, name), problem).permutation.tolist() == [2, 0, 1]
    for data, name, part in [
        (b'{"A": [[1]], "B": %a}' % FLOW, "f.json", "#B"),
        (b"9,9,9,9\n" + TRIPS, "f.csv", "#A2:C4"),
        (b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 2\n", "f.mtx", ""),
        (npy(FLOW), "f.npy", ""),
        (npz(A=[[1]], B=FLOW), "f.npz", "#B"),
    ]:
        assert qaprs.read_problem(f"{packed(data, name)}{part}", grid=3).flow.tolist() == FLOW
    graph, hosts = packed(b"3 3\n2 3\n1 3\n1 2\n", "f.graph"), packed(b"a:2\nb:1\n", "hosts")
    assert qaprs.read_problem(graph, hosts=hosts).capacity.tolist() == [2, 1]
    instance = packed(b"2\n0 1\n2 0\n0 3\n3 0\n", "tiny.dat")
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=io.BytesIO(instance.read_bytes())))
    assert (qaprs.read(instance).name, qaprs.read("-").cost([0, 1])) == ("tiny", 9)


@pytest.mark.parametrize("pack", [gzip.compress, xz, bz2.compress])
def test_streams_that_were_joined_are_all_read_and_a_cut_one_is_refused(read_files, pack):
    data = pack(TRIPS[:20]) + pack(TRIPS[20:])
    assert read_files(data, grid=3).flow.tolist() == FLOW
    with pytest.raises(qaprs.InputError, match=r"flow\.csv is damaged"):
        read_files(data[:-5], grid=3)


def zeros(*shape):
    return np.zeros(shape, np.int8)


def greedy_xz():
    """Its one block asks for a dictionary of 3 GB."""
    data = bytearray(xz(TRIPS))
    data[16] = 39
    data[20:24] = zipfile.crc32(data[12:20]).to_bytes(4, "little")
    return bytes(data)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: npz(A=zeros(20_000_000)), "rows"),
        (lambda: npz(A=zeros(10_000_000, 3)), "rows"),
        (lambda: npz(A=zeros(2, 10_000_000)), "rows"),
        (lambda: npz(format="coo", shape=[9, 9], data=zeros(20_000_000)), "rows"),
        (lambda: gzip.compress(npy(zeros(10_000_000, 2))), "rows"),
        (lambda: gzip.compress(b"1 2\n" * 250_000) * 80, "rows"),
        (lambda: xz(b"1,2\r" * 250_000) * 80, "rows"),
        (lambda: gzip.compress(b"1," * 500_000) * 500, "MB"),
        (lambda: gzip.compress((b"0," * 50_000 + b"\n") * 10) * 200, "MB"),
        (lambda: npz(A=zeros(5001, 5001)), "over 5,000 rows"),
        (lambda: zipped(b"\n" * 20_000_000), "rows"),
        (lambda: zipped(TRIPS, zipfile.ZIP_BZIP2), "unpack it first"),
        (lambda: gzip.compress(xz(TRIPS)), "compressed twice"),
        (greedy_xz, "Memory usage limit"),
    ],
)
def test_what_would_unpack_to_too_much_is_refused_early(save, make, message):
    path = save(make())
    tracemalloc.start()
    try:
        with pytest.raises(qaprs.InputError, match=message):
            qaprs.read_problem(path, grid=9)
        assert tracemalloc.get_traced_memory()[1] < 200 << 20
    finally:
        tracemalloc.stop()


def test_an_array_is_held_to_the_rows_that_its_role_can_use(read_files):
    with pytest.raises(qaprs.InputError, match="over 2,000,000 rows"):
        read_files(grid=3, capacity=npz(A=zeros(2_000_001)))


def test_a_large_matrix_of_zeros_is_read_however_well_it_packs(save, read_files):
    n = 2100
    data = gzip.compress(b"%d\n" % n) + gzip.compress((b"0 " * n + b"\n") * n) * 2
    assert qaprs.read(save(data)).n == n
    assert read_files(npz(A=np.eye(n)), grid=n).flow.trace() == n
