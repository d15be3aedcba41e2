# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A lab's house template: parameters for what differs between products.
# Try it:  planrunner dry-run plans/house.yaml --product plans/products/s8.yaml
planrunner: 1

# Give these with --set, in a product file, or in a plan that extends this one.
parameters:
  product: {default: Sample, description: The product's name}
  class: {default: b, choices: [a, b], description: Its CISPR 32 class}
  clock: {type: frequency, default: 100 MHz, description: Its highest internal frequency}
  modes: {type: list, default: [normal]}
  distance: {type: length, default: 3 m, choices: [3 m, 10 m]}
  top:                      # CISPR 32's table of how far up to measure
    type: frequency
    default: >-
      {{ '2 GHz' if clock <= '500 MHz' else '5 GHz' if clock <= '1 GHz' else '6 GHz' }}

name: "{{ product }}, radiated emissions, class {{ class | upper }}"

eut:
  name: "{{ product }}"
  placement: tabletop
  size: {width: 30 cm, depth: 20 cm, height: 10 cm}
  highest_clock: "{{ clock }}"
  modes: "{{ modes }}"
  warm_up: 5 min

tests:
  - id: below-1ghz
    operator_steps:
      - id: cables
        prompt: Has the worst cable arrangement been found by hand?
        choices: ["yes", "no"]
        default: "yes"
    method: field-strength
    site: sac
    distance: "{{ distance }}"
    range: {from: 30 MHz, to: 1 GHz}
    limit: cispr32-class-{{ class }}

  - id: above-1ghz
    omit: "{{ clock <= '108 MHz' }}"
    needs: [below-1ghz]
    method: field-strength
    site: sac
    distance: 3 m
    range: {from: 1 GHz, to: "{{ top }}"}
    limit: cispr32-class-{{ class }}
