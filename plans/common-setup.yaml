# yaml-language-server: $schema=../schemas/plan.schema.json
#
# One arrangement of the EUT for both emission and immunity tests (7.2.9.3).
# planrunner measures the emissions, and works out the geometry for the immunity test:
#   planrunner explain plans/common-setup.yaml
planrunner: 1
name: L60 label printer, emissions in the common set-up

eut:
  name: L60
  placement: tabletop
  size: {width: 60 cm, depth: 30 cm, height: 25 cm}   # around both units and the cable between
  highest_clock: 96 MHz
  cables:                   # five at most
    # 1 m along the table, then down to the ground plane.
    - {name: mains, length: 2.5 m, horizontal: 1 m, vertical: 80 cm, bundle: 35 cm}
    - {name: usb, type: shielded, length: 1.8 m, horizontal: 1 m, vertical: 80 cm}
    # Between units: 1 m exposed, the rest bundled, and nothing lower than 40 cm.
    - name: rewinder
      between_units: true
      length: 2 m
      horizontal: 40 cm
      vertical: 60 cm
      bundle: 35 cm
      clearance: 50 cm

tests:
  - id: below-1ghz
    method: field-strength
    site: sac
    setup: common
    distance: 3 m           # to the nearest face: the antenna is 3.3 m from the EUT's centre
    range: {from: 30 MHz, to: 1 GHz}
    limit: cispr32-class-b
    uniform_field:          # optional: from the lab's field calibration, at one frequency
      centre_power: 40 dBm  # the plane through the turntable's centre
      front_power: 37.8 dBm # the plane 0.75 m in front of it
