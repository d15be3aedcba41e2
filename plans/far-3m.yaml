# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A fully anechoic room: no ground plane, so the antenna stays at one height.
# Try it:  planrunner dry-run plans/far-3m.yaml
planrunner: 1
name: T20 thermostat, radiated emissions in a fully anechoic room

eut:
  name: T20
  placement: tabletop
  size: {width: 12 cm, depth: 3 cm, height: 9 cm}
  support_height: 1.15 m    # puts its centre in the middle of the test volume
  highest_clock: 48 MHz
  cables:                   # 80 cm each way inside the test volume, and the rest outside it
    - {name: mains, length: 2 m, horizontal: 80 cm, vertical: 80 cm}
    - {name: sensor, length: 3 m, horizontal: 80 cm, vertical: 80 cm, termination: 150 ohm}

tests:
  - id: below-1ghz
    method: field-strength
    site: far
    distance: 3 m
    antenna_height: 1.2 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: iec61000-6-3     # the site picks its line: 42 falling to 35, then 42 dBuV/m
