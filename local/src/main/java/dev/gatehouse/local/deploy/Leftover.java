package dev.gatehouse.local.deploy;

/** Something that a stack made and no longer uses, with the call that deletes it. */
public record Leftover(String kind, String name, Runnable deletion) {}
