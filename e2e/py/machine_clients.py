"""Calls whoami with each of the official SDK's providers for machines, and prints who it is.

e2e/js/identity/company.test.mjs gives the gateway and the credentials on standard input.
"""

import json
import sys
from dataclasses import dataclass
from typing import Any

import anyio
import httpx2
from mcp import Client
from mcp.client.auth.extensions.client_credentials import (
    ClientCredentialsOAuthProvider,
    PrivateKeyJWTOAuthProvider,
    SignedJWTParameters,
)
from mcp.client.auth.extensions.identity_assertion import IdentityAssertionOAuthProvider
from mcp.client.streamable_http import streamable_http_client
from mcp.shared.auth import OAuthClientInformationFull, OAuthToken


@dataclass
class Storage:
    tokens: OAuthToken | None = None
    client: OAuthClientInformationFull | None = None

    async def get_tokens(self) -> OAuthToken | None:
        return self.tokens

    async def set_tokens(self, tokens: OAuthToken) -> None:
        self.tokens = tokens

    async def get_client_info(self) -> OAuthClientInformationFull | None:
        return self.client

    async def set_client_info(self, client_info: OAuthClientInformationFull) -> None:
        self.client = client_info


async def main(given: dict[str, Any]) -> None:
    async def assertion(_audience: str, _resource: str) -> str:
        return str(given["assertion"])

    base, secret, editor = given["base"], given["secret"], given["editor"]
    url, keyed = f"{base}/mcp", given["keyed"]["client_id"]
    signer = SignedJWTParameters(
        issuer=keyed, subject=keyed, signing_key=given["pem"], signing_algorithm="ES256"
    )
    providers: list[httpx2.Auth] = [
        ClientCredentialsOAuthProvider(
            url, Storage(), secret["client_id"], secret["client_secret"], issuer=base
        ),
        PrivateKeyJWTOAuthProvider(url, Storage(), keyed, signer.create_assertion_provider(), issuer=base),
        IdentityAssertionOAuthProvider(
            url, Storage(), editor["client_id"], editor["client_secret"], base, assertion
        ),
    ]
    for provider in providers:
        async with (
            httpx2.AsyncClient(auth=provider, timeout=120, trust_env=False) as http,
            Client(streamable_http_client(url, http_client=http)) as client,
        ):
            print((await client.call_tool("whoami", {})).structured_content)


if __name__ == "__main__":
    anyio.run(main, json.load(sys.stdin))
