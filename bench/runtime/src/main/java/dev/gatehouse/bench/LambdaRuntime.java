package dev.gatehouse.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.amazonaws.services.lambda.runtime.RequestStreamHandler;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;
import java.util.Objects;

/**
 * Runs one handler from an unpacked zip, in a class loader of its own as Lambda does. Each line in
 * is an event or a command; each line out is a number, a space and any reply.
 *
 * <p>It uses no lambda and no string concatenation, so that it neither slows a start nor loads
 * classes on a handler's behalf.
 */
public final class LambdaRuntime {
  private LambdaRuntime() {}

  /** The arguments are the unpacked zip's folder and the handler's class. */
  public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
    PrintStream replies = System.out;
    System.setOut(System.err);
    ClassLoader loader = loader(new File(arguments[0]));
    Thread.currentThread().setContextClassLoader(loader);
    RequestStreamHandler handler =
        (RequestStreamHandler) loader.loadClass(arguments[1]).getConstructor().newInstance();
    BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      ByteArrayOutputStream reply = new ByteArrayOutputStream();
      long number =
          switch (line) {
            case "prime" -> hooks(loader, "runAll");
            case "restore" -> hooks(loader, "restoreAll");
            case "heap" -> liveHeapBytes();
            default -> invoke(handler, line, reply);
          };
      ByteArrayOutputStream answer = new ByteArrayOutputStream();
      answer.write(Long.toString(number).getBytes(UTF_8));
      answer.write(' ');
      reply.writeTo(answer);
      answer.write('\n');
      answer.writeTo(replies);
      replies.flush();
    }
  }

  /** Gives the nanoseconds spent in the handler. */
  private static long invoke(RequestStreamHandler handler, String event, ByteArrayOutputStream out)
      throws IOException {
    ByteArrayInputStream in = new ByteArrayInputStream(event.getBytes(UTF_8));
    long start = System.nanoTime();
    handler.handleRequest(in, out, null);
    return System.nanoTime() - start;
  }

  /** Gives the nanoseconds spent in the hooks. */
  private static long hooks(ClassLoader loader, String which) throws ReflectiveOperationException {
    long start = System.nanoTime();
    loader.loadClass("dev.gatehouse.lambda.Priming").getMethod(which).invoke(null);
    return System.nanoTime() - start;
  }

  private static long liveHeapBytes() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  /** Lambda searches the root, then the jars in the order of their names. */
  private static ClassLoader loader(File root) throws IOException {
    File[] jars =
        Objects.requireNonNull(new File(root, "lib").listFiles(), "The lib folder is missing");
    Arrays.sort(jars);
    URL[] urls = new URL[1 + jars.length];
    urls[0] = root.toURI().toURL();
    for (int i = 0; i < jars.length; i++) {
      urls[1 + i] = jars[i].toURI().toURL();
    }
    return new URLClassLoader(urls, ClassLoader.getSystemClassLoader());
  }
}
