package dev.gatehouse.limit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.gatehouse.testing.Fixture;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RateLimitTest {
  private final Fixture fixture = new Fixture();

  @Test
  void ofTwoHundredCallsAtOnceOnTwoInstancesExactlySixtyPass() {
    List<RateLimit> instances =
        List.of(fixture.instance().rateLimit(), fixture.instance().rateLimit());
    List<Allowance> calls = Fixture.race(200, i -> instances.get(i % 2).hit("token"));
    assertThat(calls)
        .filteredOn(Allowance::allowed)
        .extracting(Allowance::remaining)
        .containsExactlyInAnyOrderElementsOf(IntStream.range(0, 60).boxed().toList());
  }

  @Test
  void theWindowOpensAtTheFirstCallAndLastsAMinute() {
    RateLimit limit = fixture.instance("RATE_LIMIT_MAX=2").rateLimit();
    assertThat(limit.hit("a")).isEqualTo(new Allowance(true, 2, 1, Duration.ofSeconds(60)));
    fixture.clock.advance(Duration.ofMillis(20_500));
    assertThat(limit.hit("a")).isEqualTo(new Allowance(true, 2, 0, Duration.ofSeconds(40)));
    assertThat(limit.hit("a")).isEqualTo(new Allowance(false, 2, 0, Duration.ofSeconds(40)));
    assertThat(limit.hit("b").allowed()).isTrue();
    fixture.clock.advance(Duration.ofMillis(39_499));
    assertThat(limit.hit("a")).isEqualTo(new Allowance(false, 2, 0, Duration.ofSeconds(1)));
    fixture.clock.advance(Duration.ofMillis(1));
    assertThat(limit.hit("a")).isEqualTo(new Allowance(true, 2, 1, Duration.ofSeconds(60)));
  }

  @Test
  void aFloodPastTheLimitCostsNoWrites() {
    RateLimit limit = fixture.instance("RATE_LIMIT_MAX=1").rateLimit();
    limit.hit("a");
    limit.hit("a");
    String before = fixture.dump();
    IntStream.range(0, 50).forEach(i -> limit.hit("a"));
    assertThat(fixture.dump()).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource({
    "192.0.2.7,192.0.2.7",
    "::ffff:192.0.2.7,192.0.2.7",
    "2001:DB8:0:1:2:3:4:5,20010db800000001/64",
    "2001:db8:0:1::,20010db800000001/64",
    "a:b,unknown"
  })
  void anIpv6NetworkCountsAsOneCaller(String ip, String network) {
    assertThat(Network.of(ip)).isEqualTo(network);
  }
}
