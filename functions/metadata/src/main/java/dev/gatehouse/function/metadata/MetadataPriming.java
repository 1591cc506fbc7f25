package dev.gatehouse.function.metadata;

import dev.gatehouse.lambda.SampleDeployment;
import jakarta.inject.Singleton;
import java.util.List;
import java.util.Map;

/** The two documents that every client asks for. */
@Singleton
record MetadataPriming(MetadataFunction function, SampleDeployment sample) implements Runnable {
  @Override
  public void run() {
    for (String name : List.of("oauth-protected-resource", "oauth-authorization-server")) {
      sample.invoke(
          function, sample.event("GET", "/.well-known/" + name, Map.of()), "scopes_supported");
    }
  }
}
