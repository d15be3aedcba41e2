# yaml-language-server: $schema=../../schemas/product.schema.json
#
# One product's values for the parameters of ../house.yaml.
planrunner: 1
parameters:
  product: S8 switch
  class: a
  clock: 625 MHz
  modes: [idle, traffic]
