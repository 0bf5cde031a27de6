import hashlib
import io
import re
import socket
import tarfile
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from support import small_grammar

import headway
from headway.cli.main import main
from headway.models import fetching


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HEADWAY_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    release = fetching.Release("http://127.0.0.1:0/", "config.tdl", "Small (1)", "3 kB")
    monkeypatch.setitem(fetching.RELEASES, "erg", release)
    return tmp_path / "cache"


@pytest.fixture
def publish(tmp_path):
    """Return a function that serves the small grammar on loopback, with more members."""
    (tmp_path / "site").mkdir()
    server = HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    )
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

    def publish(*members, version="Small (1)", keep=None, lexicon=""):
        grammar = tmp_path / "grammar"
        small_grammar(grammar, config="version := v.lsp.", lexicon=lexicon)
        (grammar / "v.lsp").write_text(f'(defparameter *grammar-version* "{version}")')
        path = tmp_path / "site/erg.tar.gz"
        with tarfile.open(path, "w:gz") as archive:
            for member in members:
                archive.addfile(member, io.BytesIO())
            archive.add(grammar, "erg-2025")
        path.write_bytes(path.read_bytes()[:keep])
        return f"http://127.0.0.1:{server.server_port}/erg.tar.gz"

    yield publish
    server.shutdown()
    server.server_close()


def test_a_fetched_grammar_loads_by_its_name(publish, cache):
    with pytest.raises(headway.ModelError, match="run `headway fetch erg`"):
        headway.load("erg")
    assert main(["fetch", "erg", "--url", publish()]) == 0
    assert headway.load("erg").parse("Kim slept").status == "parsed"
    assert [path.name for path in cache.iterdir()] == ["erg.hw"]


@pytest.mark.parametrize(
    "name", ["../../out", "erg-2025/../../../out", "{}/out", "..\\out", "C:out"]
)
def test_a_member_that_leads_outside_is_refused(publish, tmp_path, cache, name):
    with pytest.raises(headway.HeadwayError, match="outside its folder"):
        fetching.fetch("erg", publish(tarfile.TarInfo(name.format(tmp_path))))
    assert not (tmp_path / "out").exists()
    assert list(cache.iterdir()) == []


def test_links_are_never_followed(publish, tmp_path):
    link = tarfile.TarInfo("erg-2025/link")
    link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
    fetching.fetch("erg", publish(link, tarfile.TarInfo("erg-2025/link/out")))
    assert not (tmp_path / "out").exists()


def test_a_bad_download_leaves_the_last_model_in_place(publish, monkeypatch):
    before = fetching.fetch("erg", publish()).read_bytes()
    with pytest.raises(headway.HeadwayError, match="cannot fetch"):
        fetching.fetch("erg", publish(keep=1500))
    with pytest.raises(headway.HeadwayError, match="cannot fetch"):
        fetching.fetch("erg", publish() + ".absent")
    with pytest.raises(headway.HeadwayError, match=r"holds Small \(2\), not Small \(1\)"):
        fetching.fetch("erg", publish(version="Small (2)"))
    monkeypatch.setattr(fetching, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(headway.HeadwayError, match="far larger"):
        fetching.fetch("erg", publish())
    assert fetching.cached_model("erg").read_bytes() == before


def test_offline_it_says_how_to_compile_a_local_copy(cache, capsys):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert main(["fetch", "erg", "--url", f"http://127.0.0.1:{deaf.getsockname()[1]}/"]) == 1
    assert f'headway compile FOLDER/config.tdl -o "{cache / "erg.hw"}"' in capsys.readouterr().err


def test_it_says_how_large_the_download_is_and_leaves_the_treebanks_packed(
    publish, monkeypatch, capsys
):
    unpacked, compile_grammar = [], fetching.compile_grammar

    def spy(config, *rest, **settings):
        unpacked.extend(path.name for path in config.parent.iterdir())
        return compile_grammar(config, *rest, **settings)

    monkeypatch.setattr(fetching, "compile_grammar", spy)
    members = (tarfile.TarInfo(f"erg-2025/{name}/item") for name in ("tsdb", "etc"))
    assert main(["fetch", "erg", "--url", publish(*members)]) == 0
    assert {"tsdb", "etc"}.intersection(unpacked) == {"etc"}
    assert "The download is 3 kB" in capsys.readouterr().err


def test_it_says_what_it_verified_and_can_check_a_checksum(publish, tmp_path, cache, capsys):
    url = publish()
    wanted = hashlib.sha256((tmp_path / "site/erg.tar.gz").read_bytes()).hexdigest()
    assert main(["fetch", "erg", "--url", url, "--sha256", "0" * 64]) == 1
    assert f"has the SHA-256 {wanted}" in capsys.readouterr().err and not any(cache.iterdir())
    for more, said in (([], "compared with none"), (["--sha256", wanted.upper()], "as was asked")):
        assert main(["fetch", "erg", "--url", url, *more]) == 0
        assert re.search(f"Verified: .*CRC.*\n.*{wanted}, .*{said}", capsys.readouterr().err)


def test_an_archive_with_a_wrong_crc_is_refused(publish, tmp_path):
    url, path = publish(), tmp_path / "site/erg.tar.gz"
    data = bytearray(path.read_bytes())
    data[-6] ^= 1
    path.write_bytes(data)
    with pytest.raises(headway.HeadwayError, match="CRC check failed"):
        headway.fetch("erg", url=url)


@pytest.mark.parametrize("entry", ["odd := nosuch.", "odd := name & count-noun.", "odd := name."])
def test_a_bad_entry_is_skipped_with_a_warning(publish, entry):
    lexicon = f'{entry}\nzoe := name & [ ORTH < "Zoe" >, KEY.CARG "Zoe" ].'
    with pytest.warns(headway.GrammarWarning, match=r"lexicon.tdl:40: odd .*left out"):
        parser = headway.load(headway.fetch("erg", url=publish(lexicon=lexicon)))
    assert parser.generate(parser.parse("Zoe slept", strict=True).mrs).text == "Zoe slept"
