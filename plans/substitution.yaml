# yaml-language-server: $schema=../schemas/plan.schema.json
#
# Radiated power by substitution: a dipole and a generator replace the EUT.
# Try it:  planrunner dry-run plans/substitution.yaml
planrunner: 1
name: C5 converter, radiated power

eut:
  name: C5
  size: {width: 30 cm, depth: 20 cm, height: 10 cm}
  support_height: 1.45 m    # puts its centre where the dipole will stand

tests:
  - id: cabinet
    method: substitution
    site: far               # a bare ground plane seldom passes the site check
    distance: 3 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: {from: 30 MHz, to: 1 GHz, level: 33 dBpW}    # an example; dBm is read too
    polarisations: [horizontal, vertical]               # each is calibrated on its own
    max_power: -10 dBm      # the generator is never set higher
