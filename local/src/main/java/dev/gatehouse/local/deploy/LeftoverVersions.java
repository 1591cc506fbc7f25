package dev.gatehouse.local.deploy;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import software.amazon.awssdk.services.lambda.LambdaClient;
import software.amazon.awssdk.services.lambda.model.AliasConfiguration;
import software.amazon.awssdk.services.lambda.model.ResourceNotFoundException;

/**
 * Versions of functions and layers that no longer belong to the stack.
 *
 * @param inUse the physical ids of the stack's present resources
 */
record LeftoverVersions(LambdaClient lambda, Set<String> inUse) {
  /** A version that any alias names is spared, whoever made the alias. */
  List<Leftover> ofFunction(String function) {
    Set<String> spared = new HashSet<>(Set.of("$LATEST"));
    for (AliasConfiguration alias :
        lambda.listAliasesPaginator(list -> list.functionName(function)).aliases()) {
      spared.add(alias.functionVersion());
      if (alias.routingConfig() != null) {
        spared.addAll(alias.routingConfig().additionalVersionWeights().keySet());
      }
    }
    return lambda
        .listVersionsByFunctionPaginator(list -> list.functionName(function))
        .versions()
        .stream()
        .filter(found -> !spared.contains(found.version()) && !inUse.contains(found.functionArn()))
        // With no qualifier the call below would delete the whole function.
        .filter(found -> found.version().matches("\\d+"))
        .map(
            found ->
                new Leftover(
                    "function version",
                    function + ":" + found.version(),
                    () ->
                        lambda.deleteFunction(
                            delete -> delete.functionName(function).qualifier(found.version()))))
        .toList();
  }

  List<Leftover> ofLayer(String layer) {
    try {
      return lambda
          .listLayerVersionsPaginator(list -> list.layerName(layer))
          .layerVersions()
          .stream()
          .filter(found -> !inUse.contains(found.layerVersionArn()))
          .map(
              found ->
                  new Leftover(
                      "layer version",
                      layer + ":" + found.version(),
                      () ->
                          lambda.deleteLayerVersion(
                              delete -> delete.layerName(layer).versionNumber(found.version()))))
          .toList();
    } catch (ResourceNotFoundException noVersionIsLeft) {
      return List.of();
    }
  }
}
