# yaml-language-server: $schema=../schemas/plan.schema.json
#
# The daily check of a bench: a comb generator's lines against their baseline.
# Try it:  planrunner dry-run plans/system-check.yaml
# A real run needs `system_check: {log: system-checks.csv}` in the bench.
planrunner: 1
name: Daily system check

tests:
  - id: daily
    method: system-check
    site: sac
    distance: 3 m
    range: {from: 30 MHz, to: 1 GHz}
    comb: {spacing: 10 MHz, height: 1 m}    # mark its place, and use the same one every day
    antenna_height: 1.5 m
    tolerance: 3 dB
    baseline_runs: 3        # make these just after the chain has been calibrated
