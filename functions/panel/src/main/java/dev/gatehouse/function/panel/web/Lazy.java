package dev.gatehouse.function.panel.web;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A value made at first use, so that a function pays only for what it needs. */
public final class Lazy<T> implements Supplier<T> {
  private final Supplier<T> maker;
  private @Nullable T value;

  public Lazy(Supplier<T> maker) {
    this.maker = maker;
  }

  @Override
  public synchronized T get() {
    if (value == null) {
      value = maker.get();
    }
    return value;
  }
}
