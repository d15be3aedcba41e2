# yaml-language-server: $schema=../../schemas/scene.schema.json
#
# The router of passes.yaml before it had a ferrite: one emission is over class B at 3 m.
# Try it:  planrunner dry-run plans/class-b-3m.yaml --scene plans/scenes/fails.yaml
planrunner: 1
name: R100 router, first prototype
expect: fail

emitters:
  - frequency: 42 MHz
    erp: 24 dBpW
    height: 0.8 m
    polarisation: vertical
    signal: {kind: broadband, bandwidth: 12 MHz}

  # The Ethernet symbol clock and its odd harmonics. At 125 MHz: 44.4 dBµV/m against 40.
  - frequency: 125 MHz
    erp: 33 dBpW
    height: 0.9 m
    polarisation: horizontal
    azimuth: 70 deg
    beamwidth: 100 deg
    harmonics: {highest: 7, odd_only: true, roll_off: 10 dB/decade}

  - {frequency: 400 MHz, erp: 29 dBpW, height: 0.85 m, polarisation: vertical, azimuth: 200 deg, beamwidth: 60 deg}
  - {frequency: 700 MHz, erp: 26 dBpW, height: 0.85 m, polarisation: horizontal, azimuth: 310 deg, beamwidth: 40 deg}
