package dev.gatehouse.e2e.stack;

import dev.gatehouse.local.http.LoopbackServer;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** Passes TCP connections to a loopback server. It counts them, and can close them unannounced. */
final class Relay implements AutoCloseable {
  private final ServerSocket listener;
  private final List<Socket> accepted = new CopyOnWriteArrayList<>();
  private final URI target;

  Relay(URI target) throws IOException {
    this.target = target;
    listener = new ServerSocket(0, 50, LoopbackServer.address());
    inBackground(
        () -> {
          while (true) {
            Socket client = listener.accept();
            accepted.add(client);
            Socket server = new Socket(LoopbackServer.address(), target.getPort());
            copy(client, server);
            copy(server, client);
          }
        });
  }

  String url() {
    return "http://127.0.0.1:" + listener.getLocalPort() + target.getPath();
  }

  int connections() {
    return accepted.size();
  }

  /** As a load balancer does with idle connections. */
  void hangUp() throws IOException {
    for (Socket client : accepted) {
      if (!client.isClosed()) {
        client.shutdownOutput();
        client.close();
      }
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Socket client : accepted) {
      client.close();
    }
  }

  private interface Work {
    void run() throws IOException;
  }

  private static void copy(Socket from, Socket to) {
    inBackground(
        () -> {
          try (to) {
            from.getInputStream().transferTo(to.getOutputStream());
          }
        });
  }

  private static void inBackground(Work work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException e) {
                // A closed socket ends the work.
              }
            });
    thread.setDaemon(true);
    thread.start();
  }
}
