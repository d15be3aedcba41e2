# yaml-language-server: $schema=../schemas/plan.schema.json
#
# The magnetic field under 30 MHz, with a loop antenna at a distance.
# Try it:  planrunner dry-run plans/magnetic-field.yaml
planrunner: 1
name: W15 wireless charger, magnetic field

eut:
  name: W15
  size: {width: 10 cm, depth: 10 cm, height: 2 cm}

tests:
  - id: loop
    method: magnetic-field
    site: sac
    distance: 3 m
    horizontal_loop: true   # also lay the loop flat, which is how it sees a coil that lies flat
    range: {from: 9 kHz, to: 30 MHz}    # bands A and B, each with its own bandwidth
    limit:                              # example values; dBuV/m is read too
      - {from: 9 kHz, to: 70 kHz, level: 69 dBuA/m}
      - {from: 70 kHz, to: 150 kHz, level: [69 dBuA/m, 39 dBuA/m]}
      - {from: 150 kHz, to: 30 MHz, level: [39 dBuA/m, 7 dBuA/m]}
    # The operator turns the loop to each of these, and the turntable turns the EUT.
    loop_angles: [0 deg, 45 deg, 90 deg, 135 deg]
