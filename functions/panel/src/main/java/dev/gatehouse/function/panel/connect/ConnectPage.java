package dev.gatehouse.function.panel.connect;

import dev.gatehouse.function.panel.web.PageRequest;
import dev.gatehouse.function.panel.web.Pages;
import dev.gatehouse.function.panel.web.Router;
import dev.gatehouse.function.panel.web.Router.Access;
import dev.gatehouse.function.panel.web.Section;
import dev.gatehouse.http.Reply;
import dev.gatehouse.settings.Setting;
import dev.gatehouse.settings.Settings;
import jakarta.inject.Singleton;
import java.util.List;

/** The endpoint, and how to set each client up. */
@Singleton
final class ConnectPage implements Pages {
  record View(String endpoint, boolean oauthEnabled, List<Guide> guides, Guide chosen) {}

  private final Settings settings;

  ConnectPage(Settings settings) {
    this.settings = settings;
  }

  @Override
  public void addTo(Router router) {
    router.get(Section.CONNECT.path(), Access.SIGNED_IN, this::show);
  }

  private Reply show(PageRequest request) {
    String endpoint = request.http().baseUrl().resource();
    boolean oauth = settings.get(Setting.OAUTH_ENABLED);
    List<Guide> guides = Guide.all(endpoint);
    // With no choice made, start on a client that can reach this deployment.
    boolean hostedWorks = oauth && request.http().baseUrl().secure();
    Guide first =
        guides.stream().filter(guide -> hostedWorks || !guide.hosted()).findFirst().orElseThrow();
    Guide chosen =
        guides.stream()
            .filter(guide -> guide.id().equals(request.query("client")))
            .findFirst()
            .orElse(first);
    return request.page("connect/connect", new View(endpoint, oauth, guides, chosen));
  }
}
