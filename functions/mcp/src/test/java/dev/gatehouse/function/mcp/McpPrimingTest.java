package dev.gatehouse.function.mcp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.lambda.Priming;
import dev.gatehouse.testing.Fixture;
import dev.gatehouse.testing.TestUpstream;
import dev.gatehouse.testing.TestUpstream.Style;
import org.junit.jupiter.api.Test;

class McpPrimingTest {
  @Test
  void primingRunsToItsEndWithoutCallingAToolOrLeavingARecord() {
    try (TestUpstream upstream = new TestUpstream(Style.STATEFUL_SSE)) {
      Fixture fixture = new Fixture("UPSTREAM=" + upstream.url());
      new McpHandler(fixture.host("AWS_LAMBDA_INITIALIZATION_TYPE=snap-start"));

      Priming.runAll();

      assertThat(fixture.dump()).contains("SCRATCH#");
      assertThat(upstream.methods())
          .containsExactly("server/discover", "initialize", "notifications/initialized", "DELETE");
      assertThat(fixture.activity()).isEmpty();
      assertThat(fixture.log).isEmpty();
    }
  }
}
