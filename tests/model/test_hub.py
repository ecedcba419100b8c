import hashlib
import json
import os
import subprocess
import sys
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
import yaml

import neuraltb
from tests.tiny import TEST

COMMIT = "c" * 40


def stand_in(folder, asked):
    """A hub with one repository, owner/parser."""
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}
    files["unwanted.pkl"] = b"never asked for"
    tree = [
        {"type": "file", "path": name, "size": len(data), "oid": hashlib.sha1(data).hexdigest()}
        for name, data in files.items()
    ]
    about = {"id": "owner/parser", "sha": COMMIT, "siblings": [{"rfilename": name} for name in files]}

    class Hub(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if self.path.startswith("/api/models/owner/parser"):
                body = json.dumps(tree if "/tree/" in self.path else about).encode()
            else:
                body = (
                    files.get(self.path.split("/", 5)[-1]) if self.path.startswith("/owner/parser/") else None
                )
            self.send_response(404 if body is None else 200)
            body = body or b""
            for header in {
                "X-Repo-Commit": COMMIT,
                "ETag": hashlib.sha1(body).hexdigest(),
                "Content-Length": len(body),
            }.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body * (self.command == "GET"))

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    return ThreadingHTTPServer(("127.0.0.1", 0), Hub)


SCRIPT = """
import sys, neuraltb, huggingface_hub
print(neuraltb.load("owner/parser", precision="fp32").parse([sys.argv[1:]])[0])
for name in ("owner/other", "cache/slip"):
    try:
        neuraltb.load(name)
    except neuraltb.InputError as error:
        print(error)
huggingface_hub.constants.HF_HUB_OFFLINE = True
print(neuraltb.load("hf://owner/parser@main").reads_source)
"""


def test_a_model_loads_by_its_name_and_then_from_the_cache(model, model_folder, tmp_path):
    asked = []
    with stand_in(model_folder, asked) as hub:
        Thread(target=hub.serve_forever, daemon=True).start()
        variables = {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "HF_HUB_OFFLINE": "0"}
        variables |= {
            "HF_HOME": str(tmp_path / "cache"),
            "HF_HUB_CACHE": str(tmp_path / "cache"),
            "NO_PROXY": "*",
        }
        line = [sys.executable, "-c", SCRIPT, *TEST[0].words]
        done = subprocess.run(line, env=os.environ | variables, cwd=tmp_path, capture_output=True, text=True)
        hub.shutdown()
    assert done.returncode == 0, done.stderr
    parsed, missing, slip, cached = done.stdout.splitlines()
    assert parsed == str(model.parse(TEST[:1])[0]) and cached == "True"
    assert "the hub gave none of this name" in missing and slip.endswith("there is no such folder")
    assert not any("slip" in path or path.endswith(".pkl") for path in asked)


def test_the_card_has_data_settings_and_scores_and_an_edited_one_is_kept(model, tmp_path):
    for _ in range(2):
        model.save(tmp_path / "model")
    card = tmp_path / "model/README.md"
    text = card.read_text()
    assert yaml.safe_load(text.split("---\n")[1])["library_name"] == "neuraltb"
    for row in (
        "| target: target.mrg | 110 |",
        "| width | 64 |",
        f"| {model.record['training']['dev_f1']:.2f} |",
    ):
        assert row in text
    card.write_text(text + "My own words.")
    with pytest.raises(neuraltb.InputError, match="model card was edited"):
        model.save(tmp_path / "model")
