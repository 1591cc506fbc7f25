package dev.gatehouse.policy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;

/** One line of a policy: a name or pattern, its domain, and the access that it takes. */
record Rule(String pattern, Glob glob, Glob folded, Domain domain, Access access) {
  Rule(String pattern, Domain domain, Access access) {
    this(pattern, Glob.of(pattern), Glob.of(Spelling.fold(pattern)), domain, access);
  }

  RequiredScope need(JsonNode arguments) {
    return domain.enabled()
        ? RequiredScope.of(access.needed(domain, arguments))
        : RequiredScope.NOT_OFFERED;
  }

  /** Whether there is some call that these scopes may make. */
  boolean usableWith(Scopes held) {
    boolean mayRead = access instanceof Access.ByArgument && held.allows(domain.readScope());
    return domain.enabled() && (mayRead || need(Json.object()).metBy(held));
  }
}
