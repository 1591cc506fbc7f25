package dev.gatehouse.settings;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The settings in force, each checked once at start-up. */
public final class Settings {
  private static final int MAX_DAYS = 36_500;
  private static final int MAX_SECONDS = 315_360_000;
  private static final Pattern DOMAIN_SWITCH =
      Pattern.compile("(?:GATEHOUSE|STATAMIC_MCP)_(TOOL_(\\w+)_ENABLED)");

  /** The OAuth server's settings. Empty default scopes leave the choice to the policy. */
  public record Oauth(
      boolean enabled,
      boolean cimdEnabled,
      boolean advertiseIss,
      Duration codeTtl,
      Duration tokenTtl,
      Duration refreshTokenTtl,
      Duration refreshGrace,
      List<String> defaultScopes,
      int maxClients,
      Duration clientTtl) {}

  private final Map<String, String> variables;
  private final Optional<String> upstream;
  private final Duration upstreamTimeout;
  private final boolean requireHttps;
  private final Set<String> allowedOrigins;
  private final boolean basicEnabled;
  private final boolean auditLogging;
  private final Duration auditRetention;
  private final int rateLimitMax;
  private final boolean forceWebMode;
  private final Optional<Duration> maxTokenLifetime;
  private final boolean offerNewestRevision;
  private final Map<String, Boolean> domainSwitches = new TreeMap<>();
  private final Map<String, String> switchVariables = new TreeMap<>();
  private final Oauth oauth;

  /** Reads the variables, or throws {@link BadSetting}. */
  public Settings(Map<String, String> variables) {
    this.variables = Map.copyOf(variables);
    upstream = optional(Setting.UPSTREAM).map(SettingValue::upstream);
    upstreamTimeout = seconds(Setting.UPSTREAM_TIMEOUT, 1, 27);
    requireHttps = value(Setting.WEB_REQUIRE_HTTPS).flag();
    allowedOrigins = value(Setting.WEB_ALLOWED_ORIGINS).origins();
    basicEnabled = value(Setting.BASIC_ENABLED).flag();
    auditLogging = value(Setting.AUDIT_LOGGING).flag();
    auditRetention = days(value(Setting.AUDIT_RETENTION_DAYS));
    rateLimitMax = value(Setting.RATE_LIMIT_MAX).number(1, 1_000_000_000);
    forceWebMode = value(Setting.FORCE_WEB_MODE).flag();
    maxTokenLifetime = optional(Setting.MAX_TOKEN_LIFETIME).map(Settings::days);
    offerNewestRevision = value(Setting.OFFER_NEWEST_REVISION).flag();
    oauth =
        new Oauth(
            value(Setting.OAUTH_ENABLED).flag(),
            value(Setting.OAUTH_CIMD_ENABLED).flag(),
            value(Setting.OAUTH_ADVERTISE_ISS).flag(),
            seconds(Setting.OAUTH_CODE_TTL, 1, MAX_SECONDS),
            seconds(Setting.OAUTH_TOKEN_TTL, 1, MAX_SECONDS),
            seconds(Setting.OAUTH_REFRESH_TOKEN_TTL, 1, MAX_SECONDS),
            seconds(Setting.OAUTH_REFRESH_GRACE, 0, MAX_SECONDS),
            value(Setting.OAUTH_DEFAULT_SCOPES).list(),
            value(Setting.OAUTH_MAX_CLIENTS).number(1, 10_000_000),
            seconds(Setting.OAUTH_CLIENT_TTL, 1, MAX_SECONDS));
    readDomainSwitches();
  }

  /** The text in force for a setting, for display. */
  public String text(Setting setting) {
    return value(setting).text();
  }

  /** A value that the template wires in, such as {@code TABLE}, if it is there. */
  public Optional<String> wiring(String name) {
    return Optional.ofNullable(variables.get(Setting.PREFIX + name)).filter(v -> !v.isBlank());
  }

  /** A value that the template must wire in. */
  public String requiredWiring(String name) {
    return wiring(name).orElseThrow(() -> new BadSetting(Setting.PREFIX + name + " is not set."));
  }

  public String environment() {
    return text(Setting.ENVIRONMENT).toLowerCase(Locale.ROOT);
  }

  public boolean allowsPlainHttp() {
    return !requireHttps || environment().equals("local") || environment().equals("testing");
  }

  public Optional<Path> policyFile() {
    return wiring("POLICY").map(Path::of);
  }

  public Optional<String> upstream() {
    return upstream;
  }

  public Optional<String> upstreamSecret() {
    return optional(Setting.UPSTREAM_SECRET).map(SettingValue::text);
  }

  public Duration upstreamTimeout() {
    return upstreamTimeout;
  }

  public Set<String> allowedOrigins() {
    return allowedOrigins;
  }

  public boolean basicEnabled() {
    return basicEnabled;
  }

  public boolean auditLogging() {
    return auditLogging;
  }

  public Duration auditRetention() {
    return auditRetention;
  }

  public int rateLimitMax() {
    return rateLimitMax;
  }

  public boolean forceWebMode() {
    return forceWebMode;
  }

  public Optional<Duration> maxTokenLifetime() {
    return maxTokenLifetime;
  }

  public boolean offerNewestRevision() {
    return offerNewestRevision;
  }

  public Oauth oauth() {
    return oauth;
  }

  /** The switch that overrides the policy for a domain, if there is one. */
  public Optional<Boolean> domainEnabled(String domain) {
    return Optional.ofNullable(domainSwitches.get(switchName(domain)));
  }

  /** The domains that have a switch, in lower case and with hyphens for underscores. */
  public Set<String> switchedDomains() {
    return Set.copyOf(domainSwitches.keySet());
  }

  /** The variables that switch one domain each, under their current names. */
  public Map<String, String> switchVariables() {
    return Map.copyOf(switchVariables);
  }

  /** Where switches disagree, off wins. */
  private void readDomainSwitches() {
    value(Setting.ENABLED_DOMAINS).list().forEach(domain -> setSwitch(domain, true));
    value(Setting.DISABLED_DOMAINS).list().forEach(domain -> setSwitch(domain, false));
    for (String variable : variables.keySet()) {
      Matcher match = DOMAIN_SWITCH.matcher(variable);
      if (match.matches()) {
        SettingValue.find(variables, match.group(1))
            .ifPresent(
                value -> {
                  setSwitch(match.group(2), value.flag());
                  switchVariables.put(Setting.PREFIX + match.group(1), value.text());
                });
      }
    }
  }

  private void setSwitch(String domain, boolean enabled) {
    domainSwitches.merge(switchName(domain), enabled, Boolean::logicalAnd);
  }

  private static String switchName(String domain) {
    return domain.toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private SettingValue value(Setting setting) {
    return SettingValue.find(variables, setting.name())
        .orElse(new SettingValue(setting.variable(), setting.defaultValue()));
  }

  private Optional<SettingValue> optional(Setting setting) {
    return Optional.of(value(setting)).filter(value -> !value.isNone());
  }

  private Duration seconds(Setting setting, int least, int most) {
    return Duration.ofSeconds(value(setting).number(least, most));
  }

  private static Duration days(SettingValue value) {
    return Duration.ofDays(value.number(1, MAX_DAYS));
  }
}
