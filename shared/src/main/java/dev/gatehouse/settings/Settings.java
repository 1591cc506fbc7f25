package dev.gatehouse.settings;

import dev.gatehouse.input.BadSetting;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The settings in force, each checked once at start-up. */
public final class Settings {

  private static final Pattern DOMAIN_SWITCH =
      Pattern.compile("(?:GATEHOUSE|STATAMIC_MCP)_(TOOL_(\\w+)_ENABLED)");

  private final Map<String, String> variables;
  private final Map<Setting<?>, Object> values = new HashMap<>();
  private final Map<String, Boolean> domainSwitches = new TreeMap<>();
  private final Map<String, String> switchVariables = new TreeMap<>();

  /** Reads the variables, or throws {@link BadSetting}. */
  public Settings(Map<String, String> variables) {
    this.variables = Map.copyOf(variables);
    for (Setting<?> setting : Setting.all()) {
      values.put(setting, setting.read(variables));
    }
    readDomainSwitches();
  }

  @SuppressWarnings("unchecked") // The constructor stores what each setting reads.
  public <T> T get(Setting<T> setting) {
    return (T) Objects.requireNonNull(values.get(setting));
  }

  /** The text in force for a setting, for display. */
  public String text(Setting<?> setting) {
    return setting.givenIn(variables).orElse(setting.defaultValue());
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
    return get(Setting.ENVIRONMENT).toLowerCase(Locale.ROOT);
  }

  public boolean allowsPlainHttp() {
    return !get(Setting.WEB_REQUIRE_HTTPS)
        || environment().equals("local")
        || environment().equals("testing");
  }

  public Optional<Path> policyFile() {
    return wiring("POLICY").map(Path::of);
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
    get(Setting.ENABLED_DOMAINS).forEach(domain -> setSwitch(domain, true));
    get(Setting.DISABLED_DOMAINS).forEach(domain -> setSwitch(domain, false));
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
}
