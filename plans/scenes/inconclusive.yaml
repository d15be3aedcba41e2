# yaml-language-server: $schema=../../schemas/scene.schema.json
#
# Broadcasts leak in, far over the limit. One of them hides an emission that is over the limit
# too. Nothing can be measured beneath them, so the run neither passes nor fails the EUT.
# Try it:  planrunner dry-run plans/class-b-3m.yaml --scene plans/scenes/inconclusive.yaml
planrunner: 1
name: R100 router, with the chamber door ajar
expect: inconclusive

emitters:
  - {frequency: 125 MHz, erp: 25 dBpW, height: 0.9 m, polarisation: horizontal, azimuth: 70 deg, beamwidth: 100 deg}
  # 49.3 dBµV/m against 47, inside the television channel.
  - {frequency: 600 MHz, erp: 37 dBpW, height: 0.85 m, polarisation: horizontal, azimuth: 200 deg, beamwidth: 60 deg}

ambient:
  - {frequency: 98.1 MHz, level: 55 dBuV/m, bandwidth: 200 kHz} # FM radio
  - {frequency: 602 MHz, level: 85 dBuV/m, bandwidth: 7.6 MHz} # digital television
