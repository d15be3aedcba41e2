# yaml-language-server: $schema=../schemas/plan.schema.json
#
# 30 MHz to 6 GHz, with an antenna change at 1 GHz, for both CISPR 32 and the FCC.
# Try it:  planrunner dry-run plans/to-6ghz.yaml --bench plans/benches/mock.yaml
planrunner: 1
name: AP6 access point, radiated emissions

eut:
  name: AP6
  placement: wall           # set up as a tabletop unit
  size: {width: 22 cm, depth: 22 cm, height: 4 cm}
  highest_clock: 1.2 GHz    # five times this is 6 GHz
  modes: [idle, traffic]    # each is measured
  cables:
    - {name: ethernet, type: shielded, length: 3 m, horizontal: 1 m, bundle: 35 cm}

tests:
  - id: below-1ghz
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: [cispr32-class-b, fcc-15.109-class-b]    # one measurement, compared with both

  # The plan names no antenna. The bench has a path for each range, and the run asks for the
  # change, or works the RF switch.
  - id: above-1ghz
    needs: [below-1ghz]
    operator_steps:
      - id: absorbers
        prompt: Lay the floor absorbers between the turntable and the antenna.
    method: field-strength
    site: sac
    distance: 3 m
    absorber_height: 30 cm
    range: {from: 1 GHz, to: 6 GHz}
    limit: [cispr32-class-b, fcc-15.109-class-b]    # peak and average lines
