# yaml-language-server: $schema=../schemas/plan.schema.json
#
# Radiated power in situ, where walls stand between the EUT and the antenna.
# Try it:  planrunner dry-run plans/in-situ-substitution.yaml
planrunner: 1
name: D4 drive, radiated power in situ

eut:
  name: D4
  placement: floor
  size: {width: 2 m, depth: 80 cm, height: 2 m}

tests:
  - id: street
    method: in-situ-substitution
    distance: 30 m          # the power is turned into the field at this distance
    range: {from: 30 MHz, to: 1 GHz}
    limit: cispr11-group1-class-a
    points:
      - {name: street, bearing: 0 deg}
      - {name: yard, bearing: 110 deg}
      - {name: field, bearing: 230 deg, distances: [40 m]}
    flat_front: false       # true adds 4 dB for a dipole before a wall (equation 9b)
    max_power: -10 dBm      # the carrier goes on the air: keep it low
    # For the report (7.5.5):
    reason: It is built into a pumping station, behind a concrete wall.
    connections: 690 V from the station's transformer, and a shielded motor cable.
    operating_conditions: Driving its pump at rated speed.
