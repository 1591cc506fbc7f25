package dev.gatehouse.upstream;

import com.fasterxml.jackson.databind.node.ObjectNode;

/** Takes what an upstream sends ahead of its response, one message at a time and in order. */
public interface MessageListener {
  MessageListener IGNORE = message -> {};

  void onMessage(ObjectNode message);
}
