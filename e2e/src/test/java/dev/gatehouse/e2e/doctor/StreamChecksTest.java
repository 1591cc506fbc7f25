package dev.gatehouse.e2e.doctor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.e2e.Gateway;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class StreamChecksTest {
  @AutoClose static final Gateway GATEWAY = Gateway.setup().setting("STREAMING", "true").start();
  private static String token;

  @BeforeAll
  static void addToken() {
    GATEWAY.addUser("ann@example.com");
    token = GATEWAY.addToken("ann@example.com", "tools:read");
  }

  @Test
  void aStackThatStreamsPassesEveryCheck() {
    Examination seen = examine(GATEWAY.url("/mcp"));

    assertThat(seen.exit()).as(seen.printed()).isZero();
    assertThat(seen.checks("pass")).contains("scope-challenge", "reply-format");
    assertThat(seen.check("streaming").toString()).contains("arrive as they are sent");
  }

  @Test
  void aStackThatDoesNotStreamNamesTheParameter() {
    try (Gateway buffered = GATEWAY.twin().setting("STREAMING", "false").start()) {
      assertThat(examine(buffered.url("/mcp")).check("streaming").toString())
          .contains("pass", "Streaming=true");
    }
  }

  @Test
  void eventsThatAreHeldBackAreFound() {
    UnaryOperator<String> noWrapper =
        text -> text.replaceFirst(" *AWS_LAMBDA_EXEC_WRAPPER.*\n", "");
    try (Gateway held = GATEWAY.twin().template(noWrapper).start()) {
      Examination seen = examine(held.url("/mcp"));

      assertThat(seen.checks("fail")).containsExactly("streaming");
      assertThat(seen.check("streaming").toString()).contains("held back", "Streaming=false");
    }
  }

  @Test
  void aModeThatDisagreesWithTheReplysFormatFailsAsOnAwsAndIsNamed() {
    UnaryOperator<String> wholeReplies =
        text -> text.replace("mcp.McpStreamHandler", "mcp.McpHandler");
    UnaryOperator<String> preludes = text -> text.replace("mcp.McpHandler", "mcp.McpStreamHandler");
    try (Gateway streamMode = GATEWAY.twin().template(wholeReplies).start();
        Gateway bufferedMode =
            GATEWAY.twin().setting("STREAMING", "false").template(preludes).start()) {
      assertThat(examine(streamMode.url("/mcp")).check("reply-format").toString())
          .contains("fail", "got 500", "transfer mode");
      assertThat(examine(bufferedMode.url("/mcp")).check("reply-format").toString())
          .contains("fail", "200 with no body", "transfer mode");
    }
  }

  private static Examination examine(String url) {
    return Examination.of(url, "--token", token, "--json");
  }
}
