# yaml-language-server: $schema=../../schemas/limit.schema.json
#
# A limit of a lab's own. A test names it by its file.
planrunner: 1
name: design-target
title: Design target, 2 dB under CISPR 32 class A
edition: Revision 1
lines:
  - sites: [oats, sac]
    distance: 10 m
    detector: quasi-peak
    reference: CISPR 32 class A, less a margin for production spread
    segments:
      - {from: 30 MHz, to: 230 MHz, level: 38 dBuV/m}
      - {from: 230 MHz, to: 1 GHz, level: 45 dBuV/m}
