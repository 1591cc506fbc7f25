package dev.gatehouse.function.authorizer;

import io.micronaut.context.ApplicationContext;
import io.micronaut.context.DefaultApplicationContext;
import io.micronaut.context.DefaultApplicationContextBuilder;
import io.micronaut.context.env.Environment;
import io.micronaut.context.event.ApplicationEventPublisherFactory;
import io.micronaut.function.aws.MicronautRequestHandler;
import io.micronaut.inject.BeanConfiguration;
import io.micronaut.inject.BeanDefinitionReference;
import java.util.List;

/**
 * Builds a Micronaut context that holds one bean and looks for no other. The stock ones, for
 * scheduling, HTTP and TLS, go unused here and would be a large share of a cold start.
 */
final class BareContext extends DefaultApplicationContextBuilder {
  private BareContext() {}

  /** Deducing the environment is off: it is slow, and may probe the network. */
  static ApplicationContext holding(Object bean) {
    return new BareContext()
        .environments(Environment.FUNCTION, MicronautRequestHandler.ENVIRONMENT_LAMBDA)
        .deduceEnvironment(false)
        .deduceCloudEnvironment(false)
        .bootstrapEnvironment(false)
        .enableDefaultPropertySources(false)
        .banner(false)
        .singletons(bean)
        .build();
  }

  @Override
  @SuppressWarnings({"rawtypes", "overrides"}) // Both are about Micronaut's own signatures.
  protected ApplicationContext newApplicationContext() {
    return new DefaultApplicationContext(this) {
      @Override
      protected List<BeanDefinitionReference> resolveBeanDefinitionReferences() {
        // A context cannot start without announcing it.
        return List.of(new ApplicationEventPublisherFactory<>());
      }

      @Override
      protected Iterable<BeanConfiguration> resolveBeanConfigurations() {
        return List.of();
      }
    };
  }
}
