package dev.gatehouse.e2e;

import com.fasterxml.jackson.databind.JsonNode;
import dev.gatehouse.json.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.stream.Collectors;

/** An HTTP request being put together. It follows no redirect and keeps no cookie. */
public final class Exchange {
  static final String IP_HEADER = "x-test-ip";
  static final String SCHEME_HEADER = "x-test-scheme";

  private static final HttpClient CLIENT =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  private final HttpRequest.Builder request;
  private final String method;
  private final Runnable afterwards;

  Exchange(String method, URI url, Runnable afterwards) {
    this.method = method;
    this.afterwards = afterwards;
    request =
        HttpRequest.newBuilder(url)
            .timeout(Duration.ofMinutes(2))
            .method(method, BodyPublishers.noBody());
  }

  /** Adds a header; a second of the same name is sent as well. */
  public Exchange header(String name, String value) {
    request.header(name, value);
    return this;
  }

  public Exchange bearer(String token) {
    return header("Authorization", "Bearer " + token);
  }

  public Exchange basic(String user, String password) {
    byte[] pair = (user + ":" + password).getBytes(StandardCharsets.UTF_8);
    return header("Authorization", "Basic " + Base64.getEncoder().encodeToString(pair));
  }

  /** Makes the gateway see this as the caller's address. */
  public Exchange from(String ip) {
    return header(IP_HEADER, ip);
  }

  /** Makes the gateway see the request as HTTPS, as every request on AWS is. */
  public Exchange asHttps() {
    return header(SCHEME_HEADER, "https");
  }

  public Exchange body(String contentType, byte[] body) {
    request.setHeader("Content-Type", contentType).method(method, BodyPublishers.ofByteArray(body));
    return this;
  }

  public Exchange body(String contentType, String body) {
    return body(contentType, body.getBytes(StandardCharsets.UTF_8));
  }

  public Exchange json(String body) {
    return body("application/json", body);
  }

  public Exchange json(JsonNode body) {
    return json(Json.text(body));
  }

  public Exchange form(Map<String, String> fields) {
    return body("application/x-www-form-urlencoded", encode(fields));
  }

  /** Fields as a query string or form body. */
  public static String encode(Map<String, String> fields) {
    return fields.entrySet().stream()
        .map(f -> f.getKey() + "=" + URLEncoder.encode(f.getValue(), StandardCharsets.UTF_8))
        .collect(Collectors.joining("&"));
  }

  /** Sends it, and returns as soon as the head of the reply has come. */
  public EventReader open() {
    try {
      return new EventReader(
          CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofInputStream()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  public Response send() {
    try {
      HttpResponse<String> reply =
          CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofString());
      return new Response(reply.statusCode(), reply.headers(), reply.body());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    } finally {
      afterwards.run();
    }
  }
}
