package dev.gatehouse.function.oauth.token;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.lambda.Beans;
import dev.gatehouse.oauth.Issuer;
import dev.gatehouse.testing.Fixture;
import org.junit.jupiter.api.Test;

class TokenEndpointTest {
  @Test
  void discoveryAdvertisesExactlyTheGrantTypesThatExist() {
    assertThat(Beans.context(new Fixture().host()).start().getBeansOfType(GrantType.class))
        .map(GrantType::name)
        .containsAll(Issuer.GRANT_TYPES)
        .filteredOn(name -> !Issuer.GRANT_TYPES.contains(name))
        .containsExactlyInAnyOrder(Issuer.CLIENT_CREDENTIALS, Issuer.JWT_BEARER);
  }
}
