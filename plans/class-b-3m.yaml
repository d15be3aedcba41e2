# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A tabletop product against CISPR 32 class B, in a 3 m chamber.
# Try it:  planrunner dry-run plans/class-b-3m.yaml
planrunner: 1
name: R100 router, radiated emissions

eut:
  name: R100
  serial: EXAMPLE-001
  placement: tabletop
  size: {width: 30 cm, depth: 20 cm, height: 5 cm}
  highest_clock: 100 MHz    # up to 108 MHz, CISPR 32 asks for nothing above 1 GHz
  cables:
    - {name: mains, type: unshielded, length: 2.2 m, horizontal: 1 m, bundle: 35 cm}
    - {name: ethernet, type: unshielded, length: 3 m, horizontal: 1 m, bundle: 35 cm}

tests:
  - id: below-1ghz
    method: field-strength
    site: sac               # a semi-anechoic chamber; or oats, far
    distance: 3 m
    range: {from: 30 MHz, to: 1 GHz}
    limit: cispr32-class-b  # `planrunner limits` lists the library
    # All else defaults to what the standard asks: both polarisations, table 4's prescan
    # heights, a 1 to 4 m height scan, quasi-peak finals. `planrunner explain` prints it all.

# The report prints these. They are made up, like the serial: put in those of the day.
environment: {temperature: 22 degC, humidity: 45 %}
report: {operator: Example operator}    # also number, customer
