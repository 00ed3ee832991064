"""`sidesway.Client` and a certificate of one's own, through nginx on loopback."""

import subprocess

import pytest

import sidesway
from tests.integration.nginx import nginx
from tests.integration.serving import MODAL, free_port


@pytest.fixture(scope="module")
def trusted(tmp_path_factory):
    """A folder with a certificate for 127.0.0.1, also under the name by which OpenSSL looks for it."""
    folder = tmp_path_factory.mktemp("certificates")
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out own.pem -days 1"
    subject = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    for words in (f"{request} {subject}", "rehash ."):
        subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)
    (folder / "with-key").write_text((folder / "own.pem").read_text() + (folder / "key").read_text())
    return folder


@pytest.fixture(scope="module")
def url(service_url, trusted):
    with nginx(service_url, certificate=trusted / "with-key") as url:
        yield url


@pytest.fixture(autouse=True)
def with_a_dead_proxy(monkeypatch):
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR", "no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    for name in ("http_proxy", "https_proxy", "all_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{free_port()}")


@pytest.mark.parametrize(("variable", "name"), [("SSL_CERT_FILE", "own.pem"), ("SSL_CERT_DIR", "")])
def test_the_environment_names_the_certificate(url, trusted, monkeypatch, variable, name):
    monkeypatch.setenv(variable, str(trusted / name))
    assert sidesway.Client(url).run(MODAL)["modes"].num_rows > 0


def test_an_unknown_certificate_is_refused(url):
    with pytest.raises(sidesway.ServiceError, match="CERTIFICATE_VERIFY_FAILED"):
        sidesway.Client(url).submit(MODAL)


def test_a_missing_certificate_matters_only_with_tls(url, service_url, monkeypatch, tmp_path):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing.pem"))
    assert sidesway.Client(service_url).submit(MODAL)
    with pytest.raises(sidesway.InputError, match="SSL_CERT_FILE"):
        sidesway.Client(url)
