package dev.gatehouse.upstream;

import dev.gatehouse.aws.SecretCache;
import dev.gatehouse.settings.Host;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import dev.gatehouse.upstream.http.HttpTransport;
import dev.gatehouse.upstream.http.SigV4;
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
    Duration timeout = settings.upstreamTimeout(false);
    upstream =
        settings
            .get(Setting.UPSTREAM)
            .map(
                target ->
                    new Upstream(
                        target.startsWith("arn:")
                            ? new LambdaTransport(host.variables(), target, timeout)
                            : http(URI.create(target), host, settings, secrets),
                        timeout));
  }

  private static Transport http(URI url, Host host, Settings settings, SecretCache secrets) {
    return new HttpTransport(
        url,
        settings.get(Setting.UPSTREAM_SECRET).map(secrets::get).orElse(null),
        settings
            .get(Setting.UPSTREAM_SIGV4)
            .map(service -> new SigV4(service, url, host))
            .orElse(null));
  }

  /** Empty if Gatehouse serves its built-in tools. */
  public Optional<Upstream> find() {
    return upstream;
  }
}
