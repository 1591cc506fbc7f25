package dev.gatehouse.bench;

import com.amazonaws.services.lambda.runtime.Context;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.HttpExecuteRequest;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.services.dynamodb.model.AttributeValue;
import software.amazon.awssdk.services.dynamodb.model.GetItemRequest;
import software.amazon.awssdk.services.dynamodb.model.PutItemRequest;
import software.amazon.awssdk.services.dynamodb.model.ReturnValue;
import software.amazon.awssdk.services.dynamodb.model.UpdateItemRequest;

/**
 * The mcp function's round trips and nothing else: it counts, posts its event to the upstream, and
 * stores a copy of a real audit entry. It answers with the length of the upstream's reply.
 */
public final class BareCall extends Bare {
  private final URI upstream = URI.create(variable("GATEHOUSE_UPSTREAM"));
  private final UpdateItemRequest count =
      UpdateItemRequest.builder()
          .tableName(table)
          .key(key("BENCH_COUNTER"))
          .updateExpression("ADD #hits :one")
          .conditionExpression("#endsAt > :now")
          .expressionAttributeNames(Map.of("#hits", "hits", "#endsAt", "endsAt"))
          .expressionAttributeValues(
              Map.of(":one", AttributeValue.fromN("1"), ":now", AttributeValue.fromN("0")))
          .returnValues(ReturnValue.ALL_NEW)
          .build();
  private final Map<String, AttributeValue> entry =
      new HashMap<>(
          store
              .getItem(GetItemRequest.builder().tableName(table).key(key("BENCH_ENTRY")).build())
              .item());

  @Override
  public void handleRequest(InputStream in, OutputStream out, Context context) throws IOException {
    store.updateItem(count);
    int length = post(in.readAllBytes());
    AttributeValue id = AttributeValue.fromS(Long.toString(System.nanoTime()));
    entry.put("sk", id);
    entry.put("osk", id);
    store.putItem(PutItemRequest.builder().tableName(table).item(entry).build());
    out.write(Integer.toString(length).getBytes(StandardCharsets.UTF_8));
  }

  private int post(byte[] message) throws IOException {
    SdkHttpRequest request =
        SdkHttpRequest.builder()
            .method(SdkHttpMethod.POST)
            .uri(upstream)
            .putHeader("Host", upstream.getAuthority())
            .putHeader("Content-Type", "application/json")
            .putHeader("Content-Length", Integer.toString(message.length))
            .build();
    try (InputStream body =
        http.prepareRequest(
                HttpExecuteRequest.builder()
                    .request(request)
                    .contentStreamProvider(ContentStreamProvider.fromByteArrayUnsafe(message))
                    .build())
            .call()
            .responseBody()
            .orElseThrow()) {
      return body.readAllBytes().length;
    }
  }
}
