package dev.gatehouse.local.template;

import com.fasterxml.jackson.databind.node.TextNode;
import dev.gatehouse.input.Refusal;
import dev.gatehouse.json.Json;
import dev.gatehouse.settings.Setting;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The parts of template.yaml that repeat {@link Setting}. CloudFormation has no way to declare a
 * parameter and pass it on in one place, so they are written from the code.
 */
public final class SettingSections {
  private SettingSections() {}

  /** The template's text with those parts up to date. */
  public static String rewrite(String template) {
    String text = replace(template, "setting parameters", SettingSections::parameter);
    text = replace(text, "setting references", setting -> List.of("- !Ref " + setting.parameter()));
    return replace(
        text,
        "setting variables",
        setting -> List.of(setting.variable() + ": !Ref " + setting.parameter()));
  }

  private static List<String> parameter(Setting<?> setting) {
    List<String> lines = new ArrayList<>();
    lines.add(setting.parameter() + ":");
    lines.add("  Description: " + Json.text(TextNode.valueOf(setting.description())));
    setting.constraints().forEach(line -> lines.add("  " + line));
    boolean number = setting.constraints().contains("Type: Number");
    lines.add(
        "  Default: " + (number ? setting.defaultValue() : '"' + setting.defaultValue() + '"'));
    return lines;
  }

  private static String replace(
      String template, String section, Function<Setting<?>, List<String>> linesOf) {
    Matcher found =
        Pattern.compile("(?m)^( *)# BEGIN " + section + ".*\\n((?s:.*?))^ *# END " + section)
            .matcher(template);
    if (!found.find()) {
      throw new Refusal("template.yaml has lost the comments around its " + section + ".");
    }
    StringBuilder text = new StringBuilder(template.substring(0, found.start(2)));
    for (Setting<?> setting : Setting.all()) {
      linesOf.apply(setting).forEach(line -> text.append(found.group(1)).append(line).append('\n'));
    }
    return text.append(template.substring(found.end(2))).toString();
  }
}
