package dev.gatehouse.local.deploy;

import dev.gatehouse.input.Refusal;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.cloudformation.CloudFormationClient;
import software.amazon.awssdk.services.cloudformation.model.Stack;

/** Reads the values that a stack has now. */
final class DeployedParameters {
  private DeployedParameters() {}

  /** Empty if the deployment would create the stack. A state that forbids one is a problem. */
  static Map<String, String> read(String name, Region region, Findings findings) {
    Stack stack;
    try (CloudFormationClient client = CloudFormationClient.builder().region(region).build()) {
      stack = client.describeStacks(request -> request.stackName(name)).stacks().get(0);
    } catch (SdkException e) {
      String reason = AwsAccess.reason(e);
      if (!reason.endsWith("does not exist")) {
        throw new Refusal("Could not read the stack " + name + " in " + region + ": " + reason);
      }
      findings.warning("There is no stack " + name + " in " + region + ". Deploying creates it.");
      return Map.of();
    }
    String status = stack.stackStatusAsString();
    switch (status) {
      case "REVIEW_IN_PROGRESS", "DELETE_COMPLETE" -> {
        return Map.of();
      }
      case "ROLLBACK_COMPLETE", "ROLLBACK_FAILED", "DELETE_FAILED" -> {
        findings.problem("The stack is " + status + ", and cannot be updated. Run sam delete.");
        return Map.of();
      }
      case "UPDATE_ROLLBACK_FAILED" ->
          findings.problem(
              "The stack is " + status + ". Run aws cloudformation continue-update-rollback.");
      default -> {
        if (status.endsWith("_IN_PROGRESS")) {
          findings.problem("The stack is " + status + ". Wait for that to end.");
        }
      }
    }
    Map<String, String> values = new HashMap<>();
    stack
        .parameters()
        .forEach(p -> values.put(p.parameterKey(), Objects.toString(p.parameterValue(), "")));
    if (!values.containsKey("AlwaysEmpty")) {
      findings.problem(
          "The stack " + name + " is not Gatehouse. Deploying would replace all of it.");
    }
    return values;
  }
}
