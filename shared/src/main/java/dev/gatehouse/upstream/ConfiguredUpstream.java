package dev.gatehouse.upstream;

import dev.gatehouse.aws.CachedSecret;
import dev.gatehouse.aws.SecretCache;
import dev.gatehouse.settings.Host;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import jakarta.inject.Singleton;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;

/**
 * The upstream that the settings name. A function that uses this must carry the SDK's Lambda
 * module.
 */
@Singleton
public final class ConfiguredUpstream {
  private final Optional<Upstream> upstream;

  public ConfiguredUpstream(Host host, Settings settings, SecretCache secrets) {
    Duration timeout = settings.get(Setting.UPSTREAM_TIMEOUT);
    CachedSecret credential = settings.get(Setting.UPSTREAM_SECRET).map(secrets::get).orElse(null);
    upstream =
        settings
            .get(Setting.UPSTREAM)
            .map(
                target ->
                    target.startsWith("arn:")
                        ? new Upstream(
                            new LambdaTransport(host.variables(), target, timeout), timeout)
                        : Upstream.at(URI.create(target), credential, timeout));
  }

  /** Empty if Gatehouse serves its built-in tools. */
  public Optional<Upstream> find() {
    return upstream;
  }
}
