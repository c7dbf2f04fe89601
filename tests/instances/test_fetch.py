"""Downloads, from a server on loopback only."""

import hashlib
import io
import os
import tarfile
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

import qaprs
from qaprs._cli import main
from qaprs._instances import download


def archive(*members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, content in members:
            member = tarfile.TarInfo(name)
            if content is None:
                member.type, member.linkname = tarfile.SYMTYPE, "../outside.dat"
            member.size = len(content or b"")
            tar.addfile(member, io.BytesIO(content or b""))
    return packed.getvalue()


MADE_UP = {
    "qapdata.tar.gz": archive(("one.dat", b"1\n2\n3\n")),
    "qapsoln.tar.gz": archive(("one.sln", b"1 6\n1\n")),
}
PINNED = download.INSTANCES, download.SOLUTIONS


class Mirror(BaseHTTPRequestHandler):
    """The first part of the path says how to behave."""

    def do_GET(self):
        _, mode, name = self.path.split("/")
        if mode == "missing" or (mode == "half" and "soln" in name):
            self.send_error(404)
            return
        if mode.isdigit() or mode == "loop":
            self.send_response(308 if mode == "loop" else int(mode))
            self.send_header("Location", self.path if mode == "loop" else f"/good/{name}")
            self.end_headers()
            return
        data = self.server.files[name] + b"!" * (mode == "altered")
        self.send_response(200)
        self.send_header("Content-Length", str(1 << 40 if mode == "huge" else len(data)))
        self.end_headers()
        self.wfile.write(data[: len(data) // 2] if mode == "cut" else data)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def mirrors(monkeypatch):
    """Starts the server. The function it gives puts it in the place of the real mirrors."""
    monkeypatch.setenv("no_proxy", "*")
    server = HTTPServer(("127.0.0.1", 0), Mirror)
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()

    def use(*modes, files=MADE_UP):
        server.files = files
        addresses = tuple(f"http://127.0.0.1:{server.server_port}/{mode}/" for mode in modes)
        for key, pinned in zip(("INSTANCES", "SOLUTIONS"), PINNED, strict=True):
            if files is MADE_UP:
                pinned = pinned._replace(sha256=hashlib.sha256(files[pinned.name]).hexdigest())
            monkeypatch.setattr(download, key, pinned._replace(mirrors=addresses))
        return addresses

    use("missing")
    use.close = lambda: (server.shutdown(), server.server_close())
    yield use
    use.close()
    thread.join()


def cached():
    return sorted(path.name for path in Path(os.environ["QAPRS_CACHE"]).rglob("*.*"))


@pytest.fixture
def published(data_dir):
    return {path.name: path.read_bytes() for path in (data_dir / "archives").iterdir()}


def test_qaplib_passes_its_pinned_checksums_and_loads_by_name(mirrors, published, capsys):
    mirrors("good", files=published)
    assert main(["fetch"]) == 0
    assert "136 instances and 128 solutions" in capsys.readouterr().out
    assert qaprs.load("nug30").n == 30


@pytest.mark.parametrize("source", ["made up", "published"])
@pytest.mark.parametrize(
    ("mode", "cause"),
    [("cut", "cut short"), ("altered", "SHA-256"), ("missing", "404"), ("huge", "over 64 MB")],
)
def test_a_bad_download_leaves_nothing(mirrors, request, capsys, source, mode, cause):
    mirrors(mode, files=MADE_UP if source == "made up" else request.getfixturevalue("published"))
    assert main(["fetch"]) == 2
    assert cause in capsys.readouterr().err
    assert cached() == []


def test_the_next_mirror_is_tried_and_progress_is_reported(mirrors):
    mirrors("missing", "cut", "altered", "good")
    steps = []
    qaprs.fetch(progress=lambda *step: steps.append(step))
    assert cached() == ["one.dat", "one.sln"]
    assert steps[-1] == ("qapsoln.tar.gz", *[len(MADE_UP["qapsoln.tar.gz"])] * 2)


@pytest.fixture
def urllib_of_python_3_10(monkeypatch):
    """It has no handler for 308, and refuses to redirect a request on one."""
    handler = urllib.request.HTTPRedirectHandler
    redirect = handler.redirect_request

    def refuse_308(self, request, reply, code, *rest):
        return None if code == 308 else redirect(self, request, reply, code, *rest)

    monkeypatch.delattr(handler, "http_error_308", raising=False)
    monkeypatch.setattr(handler, "redirect_request", refuse_308)


@pytest.mark.usefixtures("urllib_of_python_3_10")
@pytest.mark.parametrize("status", ["301", "302", "303", "307", "308"])
def test_every_kind_of_redirect_is_followed(mirrors, status):
    mirrors(status)
    qaprs.fetch()
    assert cached() == ["one.dat", "one.sln"]


def test_endless_redirects_are_given_up(mirrors):
    mirrors("loop")
    with pytest.raises(OSError, match="infinite loop"):
        qaprs.fetch()


def test_missing_solutions_are_only_a_notice(mirrors):
    mirrors("half")
    with pytest.warns(qaprs.InputNotice, match="qapsoln"):
        qaprs.fetch()
    assert cached() == ["one.dat"]


def test_offline_it_says_what_to_do(mirrors):
    mirrors.close()
    with pytest.raises(OSError, match=r"(?s)no connection.*qaprs fetch qapdata.*QAPRS_DATA"):
        qaprs.fetch()


def test_another_address_or_local_archives(mirrors, tmp_path):
    (address,) = mirrors("good")
    mirrors("missing")
    qaprs.fetch(f"{address}qapdata.tar.gz")
    assert cached() == ["one.dat"]
    for name, data in MADE_UP.items():
        (tmp_path / name).write_bytes(data)
    qaprs.fetch(tmp_path)
    assert cached() == ["one.dat", "one.sln"]


def test_nothing_lands_outside_the_cache(tmp_path):
    members = [
        ("../up.dat", b"1"),
        (f"{tmp_path}/root.dat", b"1"),
        ("link.dat", None),
        ("x.sh", b""),
    ]
    path = tmp_path / "own.tar.gz"
    path.write_bytes(archive(*members))
    with pytest.raises(OSError, match="SHA-256"):
        qaprs.fetch(path)
    folder = qaprs.fetch(path, sha256=hashlib.sha256(path.read_bytes()).hexdigest())
    assert sorted(file.name for file in folder.iterdir()) == cached() == ["root.dat", "up.dat"]
    assert list(tmp_path.iterdir()) == [path]
