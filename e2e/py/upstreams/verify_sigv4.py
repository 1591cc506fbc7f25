"""Prints botocore's Authorization header for each request on standard input. Runs in .tools/sam."""

import importlib
import json
import sys
from typing import Any

SigV4Auth = importlib.import_module("botocore.auth").SigV4Auth
AWSRequest = importlib.import_module("botocore.awsrequest").AWSRequest
Credentials = importlib.import_module("botocore.credentials").Credentials


def authorization(sent: dict[str, Any]) -> str:
    headers = sent["signed"]
    request = AWSRequest(sent["method"], sent["url"], headers, sent["body"].encode())
    request.context["timestamp"] = headers["x-amz-date"]
    signer = SigV4Auth(Credentials(sent["key"], sent["secret"]), sent["service"], sent["region"])
    text = signer.string_to_sign(request, signer.canonical_request(request))
    return f"Credential={signer.scope(request)}, Signature={signer.signature(text, request)}"


for line in sys.stdin:
    print(authorization(json.loads(line)))
