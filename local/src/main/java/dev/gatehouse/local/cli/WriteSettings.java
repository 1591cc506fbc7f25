package dev.gatehouse.local.cli;

import dev.gatehouse.local.Installation;
import dev.gatehouse.local.template.SettingSections;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

/** For whoever changes Gatehouse itself, so the help leaves it out. */
@Command(
    name = "write-settings",
    hidden = true,
    description = "Write the settings in Setting.java into template.yaml.")
final class WriteSettings implements Callable<Integer> {
  @Override
  public Integer call() throws IOException {
    Path template = Installation.file("template.yaml");
    Files.writeString(template, SettingSections.rewrite(Files.readString(template)));
    return 0;
  }
}
