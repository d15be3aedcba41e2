# yaml-language-server: $schema=../schemas/plan.schema.json
#
# Normalised site attenuation of a semi-anechoic chamber, over its test volume.
# Try it:  planrunner dry-run plans/site-attenuation.yaml
planrunner: 1
name: Site attenuation at 3 m

tests:
  - id: nsa
    method: site-attenuation
    site: sac
    distance: 3 m
    range: {from: 30 MHz, to: 1 GHz}
    volume: {diameter: 1.5 m}   # five positions, two heights, both polarisations
    frequencies: discrete       # 24 of them, for a first look; `swept` has 201
    max_power: 0 dBm            # the generator is never set higher
