"""Runs AWS's SAM transform, as CloudFormation does. It needs the SAM CLI's own Python.

Reads a JSON list of {"parameters", "policy"} and prints a JSON list of transformed templates.
"policy" stands for the S3 key that `sam deploy` derives from the policy file's content.
Each is transformed a second after the one before, as deployments follow each other.
"""

import copy
import importlib
import json
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

transform = importlib.import_module("samtranslator.translator.transform").transform
yaml_parse = importlib.import_module("samtranslator.yaml_helper").yaml_parse


def transformed(source: Any, parameters: dict[str, str], policy: str, second: int) -> Any:
    template = copy.deepcopy(source)
    for resource in template["Resources"].values():
        properties = resource.get("Properties", {})
        if "CodeUri" in properties:
            properties["CodeUri"] = f"s3://bucket/{properties['CodeUri']}"
        if "ContentUri" in properties:
            properties["ContentUri"] = f"s3://bucket/{policy}"
    defaults = {name: str(about["Default"]) for name, about in template["Parameters"].items()}
    with patch("time.time", return_value=second):
        return transform(template, defaults | parameters, SimpleNamespace(load=dict))


if __name__ == "__main__":
    parsed = yaml_parse(Path(sys.argv[1]).read_text(encoding="utf-8"))
    cases = enumerate(json.load(sys.stdin))
    json.dump([transformed(parsed, **case, second=second) for second, case in cases], sys.stdout)
