package dev.gatehouse.local.http;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.URI;
import java.util.Arrays;
import java.util.Map;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.bootstrap.HttpServer;
import org.apache.hc.core5.http.impl.bootstrap.ServerBootstrap;
import org.apache.hc.core5.http.io.SocketConfig;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.io.entity.HttpEntities;
import org.apache.hc.core5.http.protocol.HttpProcessorBuilder;
import org.apache.hc.core5.http.protocol.ResponseConnControl;
import org.apache.hc.core5.http.protocol.ResponseContent;
import org.apache.hc.core5.http.protocol.ResponseDate;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.util.Timeout;

/** An HTTP server on 127.0.0.1. The JDK's own will not do, as it respells header names. */
public final class LoopbackServer implements AutoCloseable {
  /** API Gateway's limit. A longer body is cut to one byte more than this. */
  public static final int MAX_BODY = 10 * 1024 * 1024;

  private static final String ADDRESS = "127.0.0.1";

  /** Answers a call, or drops the connection by throwing. */
  public interface Handler {
    Answer handle(Call call) throws IOException;
  }

  private final HttpServer server;

  /** Port 0 picks a free one. */
  public LoopbackServer(int port, Handler handler) throws IOException {
    server =
        ServerBootstrap.bootstrap()
            .setLocalAddress(address())
            .setListenerPort(port)
            .setCanonicalHostName(ADDRESS)
            .setSocketConfig(
                SocketConfig.custom()
                    .setBacklogSize(1024)
                    .setSoReuseAddress(true)
                    .setTcpNoDelay(true)
                    .setSoTimeout(Timeout.ofMinutes(30))
                    .build())
            .setHttp1Config(
                Http1Config.custom().setMaxLineLength(128 * 1024).setMaxHeaderCount(500).build())
            .setHttpProcessor(
                HttpProcessorBuilder.create()
                    .addAll(
                        new ResponseDate(), new ResponseContent(true), new ResponseConnControl())
                    .build())
            .setRequestRouter(
                (head, routing) ->
                    (request, response, context) -> write(handler.handle(read(request)), response))
            .create();
    server.start();
  }

  /** 127.0.0.1, whichever address family the JVM prefers. */
  public static InetAddress address() throws IOException {
    return InetAddress.getByAddress(new byte[] {127, 0, 0, 1});
  }

  public URI url() {
    return URI.create("http://" + ADDRESS + ":" + server.getLocalPort());
  }

  @Override
  public void close() {
    server.close(CloseMode.IMMEDIATE, Timeout.ONE_MILLISECOND);
  }

  private static Call read(ClassicHttpRequest request) throws IOException {
    byte[] body = new byte[0];
    if (request.getEntity() != null) {
      try (InputStream in = request.getEntity().getContent()) {
        body = in.readNBytes(MAX_BODY + 1);
        in.transferTo(OutputStream.nullOutputStream());
      }
    }
    Headers headers =
        new Headers(
            Arrays.stream(request.getHeaders())
                .map(header -> Map.entry(header.getName(), header.getValue()))
                .toList());
    return new Call("http", ADDRESS, request.getMethod(), request.getPath(), headers, body);
  }

  private static void relay(InputStream stream, OutputStream out) throws IOException {
    try (stream) {
      out.flush();
      byte[] buffer = new byte[16 * 1024];
      for (int count = stream.read(buffer); count >= 0; count = stream.read(buffer)) {
        out.write(buffer, 0, count);
        out.flush();
      }
    }
  }

  private static void write(Answer answer, ClassicHttpResponse response) {
    response.setCode(answer.status());
    answer.headers().lines().forEach(line -> response.addHeader(line.getKey(), line.getValue()));
    InputStream stream = answer.stream();
    if (stream != null) {
      response.setEntity(HttpEntities.create(out -> relay(stream, out), null));
    } else if (answer.status() != 204 && answer.status() != 304) {
      response.setEntity(new ByteArrayEntity(answer.body(), null));
    }
  }
}
