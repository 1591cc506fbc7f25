package dev.gatehouse.local.stdio;

import dev.gatehouse.input.Refusal;
import dev.gatehouse.local.http.LoopbackServer;
import dev.gatehouse.secret.Ids;
import dev.gatehouse.secret.Secret;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.function.Consumer;
import org.apache.hc.core5.http.impl.bootstrap.HttpServer;
import org.apache.hc.core5.http.impl.bootstrap.ServerBootstrap;
import org.apache.hc.core5.http.io.SocketConfig;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.util.Timeout;

/** Serves a stdio MCP server as Streamable HTTP on loopback, to whoever has its credential. */
public final class StdioBridge implements AutoCloseable {
  private final Secret credential = new Secret("Bearer " + Ids.secret().reveal());
  private final Sessions sessions;
  private final HttpServer server;

  /** Runs nothing yet. {@code log} gets what the operator should see, such as a restart. */
  public StdioBridge(List<String> command, Consumer<String> log) throws IOException {
    sessions = new Sessions(command, log);
    BridgeHandler handler = new BridgeHandler(credential, sessions);
    server =
        ServerBootstrap.bootstrap()
            .setLocalAddress(LoopbackServer.address())
            .setCanonicalHostName("127.0.0.1")
            .setSocketConfig(
                SocketConfig.custom()
                    .setBacklogSize(1024)
                    .setTcpNoDelay(true)
                    .setSoTimeout(Timeout.ofMinutes(30))
                    .build())
            .setRequestRouter((head, context) -> handler)
            .create();
    server.start();
    Runtime.getRuntime().addShutdownHook(new Thread(sessions::close, "stdio-exit"));
  }

  /** Runs the command, and throws {@link Refusal} unless it answers as an MCP server. */
  public void start() {
    try {
      sessions.check();
    } catch (ServerFailure e) {
      sessions.close();
      throw new Refusal(String.valueOf(e.getMessage()));
    }
  }

  public URI url() {
    return URI.create("http://127.0.0.1:" + server.getLocalPort() + "/mcp");
  }

  /** The {@code Authorization} value that it demands. */
  public Secret credential() {
    return credential;
  }

  @Override
  public void close() {
    sessions.close();
    server.close(CloseMode.IMMEDIATE, Timeout.ONE_MILLISECOND);
  }
}
