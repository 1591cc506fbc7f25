package dev.gatehouse.function.panel.web;

/** A part of the panel. Mark one {@code @Singleton}, and the router has its routes. */
public interface Pages {
  void addTo(Router router);
}
