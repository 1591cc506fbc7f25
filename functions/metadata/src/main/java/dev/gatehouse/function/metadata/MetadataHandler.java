package dev.gatehouse.function.metadata;

import dev.gatehouse.lambda.FunctionHandler;
import dev.gatehouse.settings.Host;

/** Discovery, the health check, and a plain 404 for every address that no other function has. */
public final class MetadataHandler extends FunctionHandler {
  public MetadataHandler() {
    this(Host.system());
  }

  public MetadataHandler(Host host) {
    super(host, MetadataFunction.class, MetadataPriming.class);
  }
}
