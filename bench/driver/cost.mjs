/** Dollars for a million of each, at us-east-1 list prices. docs/performance.md says what is assumed. */
const PRICES = { api: 3.5, front_door: 1.2, lambda_request: 0.2, read_unit: 0.125, write_unit: 0.625, gb_second: 13.3334, log_byte: 0.0005 };
const ASSUMED_GB_SECONDS = 0.03;

/** The price of a million steady calls, item by item, from what one was counted to use. */
export function dollars({ read_units, write_units, log_bytes }) {
  return {
    api: PRICES.api,
    front_door: PRICES.front_door,
    lambda_requests: 2 * PRICES.lambda_request,
    reads: read_units * PRICES.read_unit,
    writes: write_units * PRICES.write_unit,
    lambda_time: ASSUMED_GB_SECONDS * PRICES.gb_second,
    logs: log_bytes * PRICES.log_byte,
  };
}
