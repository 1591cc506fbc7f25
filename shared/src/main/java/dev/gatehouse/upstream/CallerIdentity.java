package dev.gatehouse.upstream;

/** What the upstream is told about the caller. {@code credential} is a kind or id, not a secret. */
public record CallerIdentity(String userId, String email, String credential, String scopes) {}
