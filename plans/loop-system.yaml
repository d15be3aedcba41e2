# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A luminaire in a three-axis loop antenna system, 9 kHz to 30 MHz.
# Try it:  planrunner dry-run plans/loop-system.yaml
planrunner: 1
name: L60 luminaire, induced currents

eut:
  name: L60
  size: {width: 1.2 m, depth: 15 cm, height: 8 cm}    # checked against the loops' clearance

tests:
  - id: loops
    method: loop-system
    range: {from: 9 kHz, to: 30 MHz}
    limit: cispr15-loop-2m
    diameter: 2 m           # larger loops need their own limit, or a `diameter_correction`
    wall_clearance: 80 cm
