import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from neuraltb.cli import main
from neuraltb.editing.server import listening, serving


@pytest.fixture
def address(start):
    with listening(0) as listener, serving(start(), listener) as own:
        yield urlsplit(own)


def ask(address, path, body=None, **headers):
    connection = HTTPConnection(address.hostname, address.port)
    connection.request("GET" if body is None else "POST", path, body, headers)
    response = connection.getresponse()
    return response.status, response.read().decode(), response.headers


def test_only_its_own_page_with_the_token_is_answered(address, out):
    accept, own = (f"/api/accept?{address.query}", '{"number": 0, "revision": 0}'), f"http://{address.netloc}"
    assert address.hostname == "127.0.0.1"
    for refused in (
        ask(address, "/"),
        ask(address, "/?token=%C3%A9"),
        ask(address, "/api/accept", accept[1]),
        ask(address, "/api/accept", accept[1], Authorization="Bearer wrong"),
        ask(address, *accept, Host=f"other.invalid:{address.port}"),
        ask(address, *accept, Host="localhost.other.invalid"),
        ask(address, *accept, Origin="http://other.invalid"),
        ask(address, *accept, Origin="http://127.0.0.1:1"),
        ask(address, *accept, Origin="null"),
    ):
        assert refused[0] == 403
    assert not out.exists() and ask(address, *accept, Origin=own)[0] == 200 and out.exists()
    # Through `ssh -L`, the browser knows another port.
    status, page, headers = ask(
        address, f"/?{address.query}", Host="localhost:9", Origin="http://localhost:9"
    )
    assert status == 200 and "default-src 'none'" in headers["Content-Security-Policy"]
    assert "src=" not in page and "innerHTML" not in page


def test_no_file_is_served_and_a_bad_request_is_named(address, files):
    for path in ("/editor.html", "/../source.conllu", str(files / "source.conllu")):
        assert ask(address, f"{path}?{address.query}")[0] == 404
    assert ask(address, f"/api/_accept?{address.query}", "{}")[0] == 404
    for body, status in (("[", 400), ('{"number": "0"}', 400), ("{}", 400), ('{"number": -1}', 422)):
        found, text, _ = ask(address, f"/api/sentence?{address.query}", body)
        assert found == status and json.loads(text)["error"]


def test_a_taken_port_and_a_bad_output_are_named(files, model_folder, out, capsys):
    line = ["edit", str(files / "source.conllu"), str(files / "converted.mrg"), f"--model={model_folder}"]
    with listening(0) as taken:
        assert main([*line, f"--out={out}", f"--port={taken.getsockname()[1]}"]) == 2
    assert main([*line, f"--out={line[2]}"]) == main([*line, "--out=-"]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert all(each in printed.err for each in ("give another --port", "also an input", "must be a file"))
