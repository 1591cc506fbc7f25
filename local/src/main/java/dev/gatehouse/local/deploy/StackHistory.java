package dev.gatehouse.local.deploy;

import dev.gatehouse.input.Refusal;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import software.amazon.awssdk.services.cloudformation.CloudFormationClient;
import software.amazon.awssdk.services.cloudformation.model.StackResourceSummary;
import software.amazon.awssdk.services.cloudformation.model.StackSummary;

/**
 * What the Gatehouse stacks of one name made: the present one, and those deleted in the 90 days
 * that CloudFormation remembers.
 *
 * @param functions the present stack's; a deleted function takes its versions with it
 * @param inUse the physical id of each resource of the present stack
 */
record StackHistory(Set<String> plans, Set<String> functions, Set<String> inUse) {
  private static final Set<String> STEADY =
      Set.of("CREATE_COMPLETE", "UPDATE_COMPLETE", "UPDATE_ROLLBACK_COMPLETE", "IMPORT_COMPLETE");
  private static final Set<String> GONE = Set.of("DELETE_COMPLETE", "ROLLBACK_COMPLETE");

  /** Refuses in any other state, because a rollback may yet need an old version. */
  static StackHistory read(CloudFormationClient client, String name) {
    StackHistory history = new StackHistory(new TreeSet<>(), new TreeSet<>(), new HashSet<>());
    boolean found = false;
    for (StackSummary stack : client.listStacksPaginator().stackSummaries()) {
      if (!stack.stackName().equals(name)) {
        continue;
      }
      String status = stack.stackStatusAsString();
      boolean present = STEADY.contains(status);
      if (!present && !GONE.contains(status)) {
        throw new Refusal(
            "The stack " + name + " is " + status + ". Clean up when it has settled.");
      }
      List<StackResourceSummary> resources =
          client
              .listStackResourcesPaginator(list -> list.stackName(stack.stackId()))
              .stackResourceSummaries()
              .stream()
              .filter(resource -> resource.physicalResourceId() != null)
              .toList();
      if (resources.stream().anyMatch(StackHistory::isPolicyLayer)) {
        found = true;
        resources.forEach(resource -> history.add(resource, present));
      } else if (present) {
        throw new Refusal("The stack " + name + " is not Gatehouse.");
      }
    }
    if (!found) {
      throw new Refusal(
          "There is no Gatehouse stack "
              + name
              + " in this region, nor one deleted in the last 90 days.");
    }
    return history;
  }

  private static boolean isPolicyLayer(StackResourceSummary resource) {
    return resource.resourceType().equals("AWS::Lambda::LayerVersion")
        && resource.logicalResourceId().startsWith("PolicyLayer");
  }

  private void add(StackResourceSummary resource, boolean present) {
    String id = resource.physicalResourceId();
    if (resource.logicalResourceId().equals("CredentialPlan")) {
      plans.add(id);
    }
    if (present) {
      inUse.add(id);
      if (resource.resourceType().equals("AWS::Lambda::Function")) {
        functions.add(id);
      }
    }
  }
}
