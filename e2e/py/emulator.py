"""MiniStack, an AWS emulator, on loopback; and a Lambda endpoint that runs what was deployed to it."""

import io
import json
import socket
import subprocess
import threading
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote
from urllib.request import ProxyHandler, Request, build_opener

from harness import ROOT, environment


@dataclass(frozen=True)
class Emulator:
    url: str
    env: dict[str, str]

    def fetch(self, service: str, path: str, method: str = "GET", body: bytes | None = None) -> bytes:
        """A call of a REST service. The emulator reads the service's name and checks no signature."""
        credential = (
            f"AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/{service}/aws4_request, Signature=0"
        )
        request = Request(
            self.url + path,
            body,
            {"Authorization": credential, "Content-Type": "application/json"},
            method=method,
        )
        with build_opener(ProxyHandler({})).open(request) as reply:
            return bytes(reply.read())

    def get(self, service: str, path: str) -> Any:
        return json.loads(self.fetch(service, path))

    def send(self, method: str, service: str, path: str, body: Any) -> Any:
        return json.loads(self.fetch(service, path, method, json.dumps(body).encode()))

    def function(self, arn: str) -> Any:
        return self.get("lambda", f"/2015-03-31/functions/{quote(arn, safe='')}")


@contextmanager
def ministack(scratch: Path) -> Iterator[Emulator]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # A recent check keeps the SAM CLI from asking the internet for its newest version.
    (scratch / "metadata.json").write_text(json.dumps({"lastVersionCheck": time.time()}))
    url = f"http://127.0.0.1:{port}"
    env = environment(
        {
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_ENDPOINT_URL": url,
            "AWS_CONFIG_FILE": str(scratch / "none"),
            "AWS_SHARED_CREDENTIALS_FILE": str(scratch / "none"),
            "DOCKER_HOST": f"unix://{scratch}/none",
            "NO_PROXY": "127.0.0.1",
            "SAM_CLI_POLL_DELAY": "1",
            "__SAM_CLI_APP_DIR": str(scratch),
        }
    )
    own = {"GATEWAY_PORT": str(port), "BIND_HOST": "127.0.0.1", "SFTP_ENABLED": "0", "IOT_MTLS_ENABLED": "0"}
    command = [ROOT / ".tools/ministack/bin/ministack"]
    with subprocess.Popen(command, cwd=scratch, env=env | own | {"LOG_LEVEL": "WARNING"}) as server:
        try:
            while not _listens(port):
                assert server.poll() is None, "MiniStack ended before it listened"
                time.sleep(0.1)
            yield Emulator(url, env)
        finally:
            server.terminate()


def _listens(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def invoke(aws: Emulator, arn: str, event: bytes, scratch: Path) -> subprocess.CompletedProcess[bytes]:
    """Runs an admin function as it was deployed: its handler, its variables and its policy layer.

    MiniStack itself needs Docker to run Java.
    """
    deployed = aws.function(arn)["Configuration"]
    layer = aws.get("lambda", f"/2018-10-31/layers?find=LayerVersion&Arn={deployed['Layers'][0]['Arn']}")
    location = "/" + layer["Content"]["Location"].split("/", 3)[3]
    zipfile.ZipFile(io.BytesIO(aws.fetch("lambda", location))).extractall(scratch / "opt")
    zipfile.ZipFile(ROOT / "functions/admin/target/function.zip").extractall(scratch / "task")
    variables = deployed["Environment"]["Variables"] | {"AWS_REGION": "us-east-1"}
    variables["GATEHOUSE_POLICY"] = f"{scratch}{variables['GATEHOUSE_POLICY']}"
    runner = str(ROOT / "e2e/py/stack/Invoke.java")
    path = f"{scratch}/task:{scratch}/task/lib/*"
    command = ["java", "-XX:TieredStopAtLevel=1", "-cp", path, runner, deployed["Handler"]]
    return subprocess.run(command, input=event, env=aws.env | variables, capture_output=True, check=False)


@contextmanager
def lambda_endpoint(aws: Emulator, scratch: Path) -> Iterator[str]:
    class Invoke(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            event = self.rfile.read(int(self.headers["Content-Length"]))
            ran = invoke(aws, unquote(self.path.split("/")[3]), event, scratch)
            self.send_response(200)
            if ran.returncode != 0:
                self.send_header("X-Amz-Function-Error", "Unhandled")
            self.end_headers()
            failure = json.dumps({"errorMessage": ran.stderr.decode()}).encode()
            self.wfile.write(failure if ran.returncode != 0 else ran.stdout)

    with ThreadingHTTPServer(("127.0.0.1", 0), Invoke) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
