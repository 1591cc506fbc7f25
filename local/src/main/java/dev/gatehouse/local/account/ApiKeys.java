package dev.gatehouse.local.account;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.json.Json;
import dev.gatehouse.local.http.Answer;
import dev.gatehouse.local.http.Call;
import java.time.Clock;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;

/**
 * Stands in for the part of API Gateway's management API that keeps keys and puts them in plans.
 */
public final class ApiKeys {
  /** As on AWS, a key is refused for some minutes after it joins a plan. */
  private static final Duration DELAY = Duration.ofMinutes(4);

  private static final String FILE = "api-keys.json";
  private static final int QUOTA = 10_000;

  private final DataFolder data;
  private final Clock clock;
  private final ObjectNode keys;

  ApiKeys(DataFolder data, Clock clock) {
    this.data = data;
    this.clock = clock;
    keys = data.read(FILE);
  }

  /** The plan of the key with this value, if that key works by now. */
  public synchronized Optional<String> planOf(String value) {
    long settled = clock.instant().minus(DELAY).getEpochSecond();
    return keys.valueStream()
        .filter(key -> key.path("value").asText().equals(value) && key.path("enabled").asBoolean())
        .filter(key -> key.has("plan") && key.path("joined").asLong() <= settled)
        .map(key -> key.path("plan").asText())
        .findAny();
  }

  /** The tags of the key with this id, as an object. A missing key has none. */
  public synchronized JsonNode tagsOf(String id) {
    return keys.path(id).path("tags").deepCopy();
  }

  public synchronized Answer handle(Call call) {
    String[] path = call.path().split("/", -1);
    return switch (call.method() + " " + call.path().replaceAll("(/\\w+)/[^/]+", "$1/ID")) {
      case "POST /apikeys" -> create(Json.parse(call.body()));
      case "GET /apikeys" -> page(call, false, key -> true);
      case "GET /apikeys/ID" ->
          keys.path(path[2]) instanceof ObjectNode key
              ? Answer.json(200, key.deepCopy().without("value"))
              : notFound();
      case "DELETE /usageplans/ID/keys/ID" -> leave(path[2], path[4]);
      case "DELETE /apikeys/ID" ->
          keys.remove(path[2]) == null ? notFound() : saved(202, Json.object());
      case "POST /usageplans/ID/keys" -> join(path[2], Json.parse(call.body()));
      case "GET /usageplans/ID/keys" ->
          page(call, true, key -> key.path("plan").asText().equals(path[2]));
      default -> Answer.awsError(400, "BadRequestException", "This call is not served locally.");
    };
  }

  private Answer create(JsonNode request) {
    String value = request.path("value").asText(randomText());
    if (!value.matches("[A-Za-z0-9]{20,128}")) {
      return Answer.awsError(400, "BadRequestException", "A key is 20 to 128 letters and digits.");
    }
    if (keys.size() >= QUOTA) {
      return Answer.awsError(429, "LimitExceededException", "The account has too many keys.");
    }
    if (keys.valueStream().anyMatch(key -> key.path("value").asText().equals(value))) {
      return Answer.awsError(409, "ConflictException", "A key has this value already.");
    }
    String id = randomText().substring(0, 10);
    return saved(
        201,
        keys.putObject(id)
            .put("id", id)
            .put("name", request.path("name").asText())
            .put("value", value)
            .put("enabled", request.path("enabled").asBoolean())
            .put("createdDate", clock.instant().getEpochSecond())
            .set("tags", request.has("tags") ? request.get("tags") : Json.object()));
  }

  private Answer join(String plan, JsonNode request) {
    if (!(keys.path(request.path("keyId").asText()) instanceof ObjectNode key)) {
      return notFound();
    }
    if (key.has("plan")) {
      return Answer.awsError(409, "ConflictException", "The key is in a plan of this stage.");
    }
    return saved(201, key.put("plan", plan).put("joined", clock.instant().getEpochSecond()));
  }

  private Answer leave(String plan, String id) {
    if (!(keys.path(id) instanceof ObjectNode key) || !key.path("plan").asText().equals(plan)) {
      return notFound();
    }
    key.remove(List.of("plan", "joined"));
    return saved(202, Json.object());
  }

  /** A plan's list has each key's value, and nothing of its state. */
  private Answer page(Call call, boolean ofPlan, Predicate<JsonNode> wanted) {
    Map<String, String> query = new HashMap<>();
    call.query().forEach(pair -> query.put(pair.getKey(), pair.getValue()));
    int limit = Math.min(500, Integer.parseInt(query.getOrDefault("limit", "25")));
    List<JsonNode> rest =
        keys.valueStream()
            .filter(wanted)
            .filter(key -> key.path("name").asText().startsWith(query.getOrDefault("name", "")))
            .filter(key -> id(key).compareTo(query.getOrDefault("position", "")) >= 0)
            .sorted(Comparator.comparing(ApiKeys::id))
            .toList();
    ObjectNode reply = Json.object();
    ArrayNode items = reply.putArray("item");
    for (JsonNode key : rest.subList(0, Math.min(limit, rest.size()))) {
      ObjectNode item = key.deepCopy();
      items.add(ofPlan ? item.retain("id", "name", "value") : item.without("value"));
    }
    if (rest.size() > limit) {
      reply.put("position", id(rest.get(limit)));
    }
    return Answer.json(200, reply);
  }

  private Answer saved(int status, JsonNode reply) {
    data.write(FILE, keys);
    return Answer.json(status, reply);
  }

  private static String id(JsonNode key) {
    return key.path("id").asText();
  }

  private static String randomText() {
    return UUID.randomUUID().toString().replace("-", "");
  }

  private static Answer notFound() {
    return Answer.awsError(404, "NotFoundException", "No such key.");
  }
}
