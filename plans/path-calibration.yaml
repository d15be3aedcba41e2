# yaml-language-server: $schema=../schemas/plan.schema.json
#
# New tables for a cable and a preamplifier, measured with the generator and the receiver.
# Try it:  planrunner dry-run plans/path-calibration.yaml
# Each test leaves its table in the run folder, as table-ID.csv.
planrunner: 1
name: Calibration of the path to 1 GHz

tests:
  - id: cable
    method: path-calibration
    path: bilog             # the bench's path
    element: cable          # its kind, name or serial number there
    range: {from: 30 MHz, to: 1 GHz}

  - id: preamplifier
    method: path-calibration
    path: bilog
    element: preamplifier
    range: {from: 30 MHz, to: 1 GHz}
    step: 10 MHz
    max_power: -20 dBm      # the generator is never set higher
    tolerance: 1 dB         # a larger change from the old table fails
