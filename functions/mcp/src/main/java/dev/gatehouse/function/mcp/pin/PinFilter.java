package dev.gatehouse.function.mcp.pin;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.gatehouse.function.mcp.call.Call;
import dev.gatehouse.function.mcp.call.CallStep;
import dev.gatehouse.function.mcp.upstream.ToolList;
import dev.gatehouse.json.Json;
import dev.gatehouse.pin.Pins;
import dev.gatehouse.pin.ToolVersion;
import jakarta.inject.Singleton;
import java.util.List;

/**
 * With {@code pin_tools}, takes out of a list each tool that is new or changed since an admin
 * accepted it.
 */
@Singleton
public record PinFilter(PinCheck check, ToolList tools) implements CallStep {
  @Override
  public void apply(Call call) {
    if (check.isOn()
        && call.message().is("tools/list")
        && call.response().result() instanceof ObjectNode result) {
      List<ToolVersion> listed = tools.versionsInResponse(call);
      Pins pins = check.review(call, listed);
      ArrayNode kept = Json.array();
      for (int i = 0; i < listed.size() && result.path("tools").isArray(); i++) {
        if (pins.accepts(listed.get(i).name(), listed.get(i).digest())) {
          kept.add(result.path("tools").get(i));
        }
      }
      result.set("tools", kept);
    }
  }
}
