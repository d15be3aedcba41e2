# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A machine that is too large for a test site, measured where it is installed.
# Try it:  planrunner dry-run plans/in-situ.yaml
planrunner: 1
name: P9 press line, radiated emissions in situ

eut:
  name: P9
  placement: floor
  size: {width: 12 m, depth: 3 m, height: 2 m}
  can_switch_off: true      # if not, every level includes the ambients

tests:
  - id: yard
    method: in-situ
    distance: 30 m          # the standard distance, at which the limit applies
    range: {from: 30 MHz, to: 1 GHz}
    limit: cispr11-group1-class-a
    points:                 # three directions or more; the operator is led from one to the next
      - {name: gate, bearing: 0 deg}                                      # at 30 m
      - {name: car park, bearing: 120 deg, distances: [8 m, 12 m, 20 m]}  # by a fitted line
      - {name: fence, bearing: 250 deg, distances: [15 m]}                # by equation 7
    metal_clearance: 3 m
    # For the report (7.5.5):
    reason: It weighs 40 t, and is built into its hall.
    connections: 400 V from the hall's busbar, and a fibre to the control room.
    operating_conditions: Pressing at its rated 20 strokes a minute.
