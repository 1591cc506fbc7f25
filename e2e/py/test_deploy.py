"""The README's commands deploy the real template and zips, and update an old stack, on an emulator."""

import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

from emulator import Emulator, invoke, lambda_endpoint, ministack
from harness import ROOT, SAM

DEPLOY = ("deploy", "--stack-name=gatehouse", "--resolve-s3", "--capabilities=CAPABILITY_IAM")
[README_COMMANDS] = re.findall(
    r"\*\*Deploy\*\*.*?```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL
)
README_DEPLOY = README_COMMANDS[README_COMMANDS.index("sam deploy") :]


@dataclass(frozen=True)
class Stack:
    aws: Emulator
    folder: Path
    lambda_url: str

    def sam(self, *args: str) -> str:
        ended = subprocess.run(
            [SAM, *args], cwd=self.folder, env=self.aws.env, capture_output=True, text=True, check=False
        )
        assert ended.returncode == 0, ended.stdout + ended.stderr
        return ended.stdout

    def shell(self, commands: str) -> None:
        (self.folder / "bin").mkdir(exist_ok=True)
        if not (self.folder / "bin/sam").exists():
            (self.folder / "bin/sam").symlink_to(SAM)
        env = self.aws.env | {"PATH": f"{self.folder}/bin:{self.aws.env['PATH']}"}
        ended = subprocess.run(
            ["sh", "-ec", commands], cwd=self.folder, env=env, capture_output=True, text=True, check=False
        )
        assert ended.returncode == 0, ended.stdout + ended.stderr

    def outputs(self) -> dict[str, str]:
        listed = self.sam("list", "stack-outputs", "--stack-name=gatehouse", "--output=json")
        return {output["OutputKey"]: output["OutputValue"] for output in json.loads(listed)}

    def gatehouse(self, *args: str, stack: str = "gatehouse") -> subprocess.CompletedProcess[str]:
        env = self.aws.env | {"AWS_ENDPOINT_URL_LAMBDA": self.lambda_url}
        command = [str(ROOT / "gatehouse"), *args, "--stack", stack, "--json"]
        return subprocess.run(command, env=env, input="", capture_output=True, text=True, check=False)

    def json(self, *args: str) -> Any:
        ended = self.gatehouse(*args)
        assert ended.returncode == 0, ended.stderr
        return json.loads(ended.stdout)

    def sweep(self) -> Any:
        functions = self.aws.get("lambda", "/2015-03-31/functions")["Functions"]
        [arn] = [function["FunctionArn"] for function in functions if "Housekeeping" in function["Handler"]]
        ran = invoke(
            self.aws, f"{arn}:live", (ROOT / "events/housekeeping/sweep.json").read_bytes(), self.folder
        )
        assert ran.returncode == 0, ran.stderr.decode()
        return json.loads(ran.stdout)["result"]

    def plan_keys(self, plan: str) -> list[str]:
        plans = self.aws.get("apigateway", "/usageplans")["item"]
        [found] = [each["id"] for each in plans if each["name"] == f"gatehouse-{plan}"]
        return [key["value"] for key in self.aws.get("apigateway", f"/usageplans/{found}/keys")["item"]]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A copy with nothing built, since a build in place would rewrite what other tests are running."""
    folder = tmp_path_factory.mktemp("deploy") / "gatehouse"
    left_out = shutil.ignore_patterns(".git", ".tools", ".gatehouse", ".aws-sam", "node_modules", "target")
    shutil.copytree(ROOT, folder, symlinks=True, ignore=left_out)
    (folder / "local/store/node_modules").symlink_to(ROOT / "local/store/node_modules")
    return folder


@pytest.fixture(scope="module")
def stack(checkout: Path) -> Iterator[Stack]:
    with ministack(checkout) as aws, lambda_endpoint(aws, checkout) as lambda_url:
        deployed = Stack(aws, checkout, lambda_url)
        deployed.shell(README_COMMANDS)
        deployed.json("users", "add", "ann@example.com", "--admin")
        yield deployed


def create_token(scopes: str) -> tuple[str, ...]:
    return ("tokens", "create", "--user", "ann@example.com", "--name", "test", "--scopes", scopes)


def test_the_template_passes_the_linter(stack: Stack) -> None:
    assert "is a valid SAM Template" in stack.sam("validate", "--lint")


def test_the_functions_are_given_the_key_that_is_in_the_shared_plan(stack: Stack) -> None:
    functions = stack.aws.get("lambda", "/2015-03-31/functions")["Functions"]
    given = {function["Environment"]["Variables"]["GATEHOUSE_SHARED_USAGE_KEY"] for function in functions}
    assert list(given) == stack.plan_keys("shared")


def test_a_token_made_through_the_stack_gets_a_usage_key_until_it_is_revoked(stack: Stack) -> None:
    token = stack.json(*create_token("*"))
    assert stack.sweep()["created"] == 1
    assert stack.sweep() == {"created": 0, "deleted": 0, "withdrawn": 0, "waiting": 0}
    assert len(stack.plan_keys("credentials")) == 1
    stack.json("tokens", "revoke", token["id"])
    assert stack.sweep()["deleted"] == 1


def test_a_missing_stack_is_named(stack: Stack) -> None:
    ended = stack.gatehouse("users", "list", stack="absent")
    assert ended.returncode == 1
    assert ended.stderr.startswith("Could not read the stack absent in us-east-1")


def test_an_edited_policy_goes_live_with_no_rebuild(stack: Stack) -> None:
    assert stack.gatehouse(*create_token("notes:read")).returncode == 1
    (stack.folder / "policy.yaml").write_text("domains:\n  notes:\n    tools:\n      read_note: read\n")
    stack.shell(README_DEPLOY)
    assert stack.json(*create_token("notes:read"))["scopes"] == ["notes:read"]


def test_check_shows_the_value_that_an_update_would_keep(stack: Stack) -> None:
    report = stack.json("check", "--parameter-overrides", "RateLimitMax=120")
    effects = {each["name"]: each["effect"] for each in report["parameters"]}
    assert effects == {"Upstream": "stays", "RateLimitMax": "changes"}


def test_an_update_from_format_1_keeps_the_table_its_data_and_the_secrets(
    stack: Stack, tmp_path: Path
) -> None:
    folder = stack.folder
    shutil.copy(ROOT / "e2e/py/stack/format-1-template.yaml", folder)
    with ministack(tmp_path) as aws, lambda_endpoint(aws, tmp_path) as lambda_url:
        old = Stack(aws, folder, lambda_url)
        old.sam(*DEPLOY, "-t", "format-1-template.yaml")
        old.json("users", "add", "ann@example.com", "--admin")
        token = old.json(*create_token("*"))
        before = old.outputs()

        old.shell(README_DEPLOY)

        after = old.outputs()
        assert "UsagePlanId" in set(after) - set(before)
        assert set(before) <= set(after)
        for name in ("TableName", "SigningSecretArn", "OriginSecretArn"):
            assert after[name] == before[name]
        assert [each["id"] for each in old.json("tokens", "list")] == [token["id"]]
        assert [each["email"] for each in old.json("users", "list")] == ["ann@example.com"]


def test_clean_up_deletes_only_what_this_stack_has_left(stack: Stack) -> None:
    def clean_up(*args: str) -> list[str]:
        command = [str(ROOT / "gatehouse"), "clean-up", "--stack", "gatehouse", "--json", *args]
        ended = subprocess.run(command, env=stack.aws.env, capture_output=True, text=True, check=False)
        assert ended.returncode == 0, ended.stderr
        return [each["name"] for each in json.loads(ended.stdout)]

    clean_up("--delete")
    function = stack.outputs()["UsersFunctionArn"].split(":")[6]
    stack.aws.send(
        "PUT", "lambda", f"/2015-03-31/functions/{function}/configuration", {"Description": "stray"}
    )
    stray = stack.aws.send("POST", "lambda", f"/2015-03-31/functions/{function}/versions", {})["Version"]
    stack.aws.send("POST", "apigateway", "/apikeys", {"name": "gatehouse-otherplan-1"})

    assert clean_up() == clean_up("--delete") == [f"{function}:{stray}"]
    assert clean_up() == []
    assert "gatehouse-otherplan-1" in json.dumps(stack.aws.get("apigateway", "/apikeys"))
    assert stack.json("users", "list")
