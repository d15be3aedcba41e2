# yaml-language-server: $schema=../../schemas/scene.schema.json
#
# A small router that meets class B at 3 m. Each comment gives the true maximum and the limit.
# Try it:  planrunner dry-run plans/class-b-3m.yaml --scene plans/scenes/passes.yaml
planrunner: 1
name: R100 router with a ferrite on its Ethernet cable
expect: pass

emitters:
  # Switching noise on the mains lead: 31 dBµV/m quasi-peak against 40.
  - frequency: 42 MHz
    erp: 24 dBpW
    height: 0.8 m
    polarisation: vertical
    signal: {kind: broadband, bandwidth: 12 MHz}

  # The Ethernet symbol clock, from the cable: 36.4 dBµV/m against 40.
  - frequency: 125 MHz
    erp: 25 dBpW
    height: 0.9 m
    polarisation: horizontal
    azimuth: 70 deg
    beamwidth: 100 deg

  # Two harmonics of the processor's clock, from a seam in the case: 39.5 and 38.6 against 47.
  - {frequency: 400 MHz, erp: 29 dBpW, height: 0.85 m, polarisation: vertical, azimuth: 200 deg, beamwidth: 60 deg}
  - {frequency: 700 MHz, erp: 26 dBpW, height: 0.85 m, polarisation: horizontal, azimuth: 310 deg, beamwidth: 40 deg}
