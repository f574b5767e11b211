"""What a site makes of the variables, the folder and the names that it is started with."""

import json
import socket
import ssl
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import pytest
from django.core.exceptions import ImproperlyConfigured

from planner import environment
from tests.live_site import Site

FOR_ANOTHER_SERVER = {
    "PGPORT": "6543",
    "PGHOSTADDR": "127.0.0.1",
    "PGSERVICE": "erp",
    "PGOPTIONS": "-c default_transaction_read_only=on",
    "PGTARGETSESSIONATTRS": "standby",
}


def test_a_site_minds_neither_its_working_folder_nor_variables_for_another_database(tmp_path, monkeypatch):
    for name in ("inventory", "planner", "numba", "redis"):
        (tmp_path / f"{name}.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    monkeypatch.chdir(tmp_path)
    site = Site(tmp_path)
    site.environment |= FOR_ANOTHER_SERVER | {"ORDO_LOG_LEVEL": "info", "ORDO_ALLOWED_HOSTS": "a.example, plan_pc"}

    def answer_to(host):
        connection = HTTPConnection("127.0.0.1", site.port)
        connection.request("GET", "/login/", headers={"Host": host})
        with connection.getresponse() as answer:
            return answer.status, b"ORDO_ALLOWED_HOSTS" in answer.read()

    with site.serving("--workers", "1"):
        assert site.api("runs/")["count"] == 0  # its token comes from a second command, which joins the database
        assert [answer_to(host) for host in ("plan_pc:8000", "b.example")] == [(200, False), (400, True)]
    assert not (tmp_path / "ran").exists()


def test_host_names_may_be_written_as_addresses(monkeypatch):
    monkeypatch.setenv("HOSTS", " https://a.example:8443/ ,b.example:80,, .c.example [::2]")
    assert environment.host_names("HOSTS") == ["a.example", "b.example", ".c.example", "[::2]"]


def test_a_flag_that_is_neither_true_nor_false_is_not_taken_for_false(monkeypatch):
    monkeypatch.setenv("ORDO_HTTPS", "ture")
    with pytest.raises(ImproperlyConfigured, match="true or false"):
        environment.flag("ORDO_HTTPS")


def test_an_unknown_log_level_gets_a_plain_message(tmp_path):
    site = Site(tmp_path)
    site.environment |= {"ORDO_LOG_LEVEL": "loud", "DATABASE_URL": f"postgres:///ordo?host={tmp_path}"}
    refused = site.ordo("adduser", "maria", "--role", "viewer")
    assert refused.returncode == 1
    assert refused.stderr == "ORDO_LOG_LEVEL is “loud”. Set it to debug, info, warning or error.\n"


@pytest.mark.parametrize(
    ("host", "trusted", "talks"), [("localhost", False, False), ("localhost", True, True), ("127.0.0.1", True, False)]
)
def test_a_broker_behind_tls_must_have_a_trusted_certificate_of_its_name(tmp_path, host, trusted, talks):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = ["-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost", "-keyout", key, "-out", certificate]
    subprocess.run(["openssl", "req", *request, "-addext", "subjectAltName=DNS:localhost"], capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    def hears_a_command(server):
        with server, server.accept()[0] as client:
            try:
                with context.wrap_socket(client, server_side=True) as secured:
                    return bool(secured.recv(1))
            except OSError:
                return False

    server = socket.create_server(("127.0.0.1", 0))
    server.settimeout(120)
    url = f"rediss://{host}:{server.getsockname()[1]}/0" + f"?ssl_ca_certs={certificate}" * trusted
    patient = "from planner.celery import app; app.connection_for_write().ensure_connection(max_retries=0)"
    with ThreadPoolExecutor(1) as pool:
        heard = pool.submit(hears_a_command, server)
        variables = Site(tmp_path).environment | {"REDIS_URL": url}
        subprocess.run([sys.executable, "-c", patient], env=variables, capture_output=True)
    assert heard.result() == talks


def test_a_body_that_comes_in_chunks_is_read(site):
    def post(path, *chunks, kind="application/json"):
        connection = HTTPConnection("127.0.0.1", site.port)
        headers = {"Authorization": f"Token {site.token('planner')}", "Content-Type": kind}
        connection.request("POST", f"/api/v1/{path}", iter(chunks), headers)
        with connection.getresponse() as answer:
            return answer.status, json.load(answer)

    status, answer = post("runs/", b'{"snapshot": 0, "obj', b'ective": "speed"}')
    assert status == 400 and "no figure “speed”" in answer["objective"][0]
    file = b'--b\r\nContent-Disposition: form-data; name="files"; filename="machines.csv"\r\n\r\nmachine,type\nL1,\n'
    status, answer = post("imports/", file, b"\r\n--b--", kind="multipart/form-data; boundary=b")
    assert (status, answer["errors"][0]["file"]) == (400, "machines.csv")
