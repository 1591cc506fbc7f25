package dev.gatehouse.function.authorizer;

import com.amazonaws.services.lambda.runtime.Context;
import dev.gatehouse.lambda.Host;
import dev.gatehouse.lambda.Services;
import io.micronaut.function.aws.MicronautRequestStreamHandler;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The authorizer's entry point: a Micronaut function whose one bean is the {@link Authorizer}. */
public final class AuthorizerHandler extends MicronautRequestStreamHandler {
  private final Authorizer authorizer;

  public AuthorizerHandler() {
    this(Host.system());
  }

  public AuthorizerHandler(Host host) {
    this(new Services(host));
  }

  /** The store's client and Micronaut each take long to start, so they start side by side. */
  private AuthorizerHandler(Services services) {
    this(services, CompletableFuture.runAsync(services::table, work -> new Thread(work).start()));
  }

  private AuthorizerHandler(Services services, CompletableFuture<Void> client) {
    super(BareContext.holding(new Authorizer(services)));
    authorizer = applicationContext.getBean(Authorizer.class);
    // Nothing may still be starting at a snapshot. After a failure, the first call logs it.
    client.exceptionally(fault -> null).join();
  }

  /** Straight to the bean: the inherited path registers each call's context as new singletons. */
  @Override
  public void handleRequest(InputStream in, OutputStream out, @Nullable Context context)
      throws IOException {
    authorizer.handleRequest(in, out, context);
  }
}
