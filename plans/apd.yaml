# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A fluctuating emission above 1 GHz, evaluated by its amplitude probability distribution.
# Try it:  planrunner dry-run plans/apd.yaml
planrunner: 1
name: M800 microwave oven, APD

eut:
  name: M800
  size: {width: 45 cm, depth: 35 cm, height: 26 cm}

tests:
  - id: apd
    method: apd
    site: far
    distance: 3 m
    range: {from: 1 GHz, to: 2.4 GHz}
    apd:                    # example values: the product standard gives them
      measure: level        # method 1; `probability` is method 2
      pairs:                # each level may be exceeded for this share of the time
        - {level: 70 dBuV/m, probability: 0.1}
        - {level: 90 dBuV/m, probability: 0.001}
      span: 4 MHz           # around each emission, in steps of 1 MHz
      time: 15 s            # at each frequency
