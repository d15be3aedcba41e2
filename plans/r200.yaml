# yaml-language-server: $schema=../schemas/plan.schema.json
#
# A product on the house template: only what differs from it.
planrunner: 1
extends: house.yaml
parameters: {product: R200, clock: 400 MHz, modes: [idle, traffic]}
eut:
  size: {height: 4 cm}      # merged with the template's width and depth
tests:
  - {id: below-1ghz, reduction: {always: [400 MHz, 800 MHz]}}   # changes the test of this id
