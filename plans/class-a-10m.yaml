# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A floor unit at 10 m, over supply voltages and cable layouts, with a lab's own limit.
# Try it:  planrunner dry-run plans/class-a-10m.yaml
planrunner: 1
name: C40 storage cabinet, radiated emissions

eut:
  name: C40
  placement: floor
  size: {width: 60 cm, depth: 90 cm, height: 1.4 m}
  highest_clock: 100 MHz
  rated_voltage: 230 V
  voltages: [207 V, 230 V, 253 V]   # its level depends on the supply: 0.9 to 1.1 of rated
  layouts:
    - name: rear-exit
      description: All cables leave at the rear, 10 cm above the ground plane.
      cables:
        - {name: mains, length: 2.5 m, horizontal: 1 m, bundle: 35 cm}
    - name: top-exit
      description: All cables rise to the overhead tray.
      cables:
        - {name: mains, length: 2.5 m, vertical: 1 m, bundle: 35 cm}

tests:
  - id: voltages
    method: field-strength
    site: oats
    distance: 10 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: [cispr32-class-a, limits/design-target.yaml]
    matrix: {layouts: [rear-exit]}  # at every voltage

  - id: top-exit
    method: field-strength
    site: oats
    distance: 10 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: [cispr32-class-a, limits/design-target.yaml]
    matrix: {layouts: [top-exit], voltages: [230 V]}

waivers:                    # a departure from a rule needs a reason, which the report prints
  - rule: far-field-large-eut
    reason: CISPR 32 sets the 10 m distance for an EUT of any size.

report: {number: EMC-0042}
environment: {temperature: 21 °C, humidity: 45 %}
