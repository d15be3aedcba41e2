.keys: &keys
  site: null
  distance: 30 m
  limit: {from: 150 kHz, to: 1 GHz, level: 30 dBuV/m}
  points: [&a {name: a, bearing: 0 deg}, &b {name: b, bearing: 120 deg}, {name: c, bearing: 240 deg}]
.field: &field {test: {method: in-situ, <<: *keys}}
.power: &power {test: {method: in-situ-substitution, <<: *keys}}

three-directions:
  is: [error, 7.5.1]
  given: *field
  keeps: [{}]
  breaks:
    - {test: {points: [*a, *b]}, at: "points:"}
    - {test: {points: [*a, *b, {name: c, bearing: 360 deg}]}, at: "points:"}

all-round:
  is: [warning, 7.5.1]
  given: *field
  keeps: [{test: {points: [*a, *b, {name: c, bearing: 180 deg}]}}]
  breaks:
    - {test: {points: [*a, *b, {name: c, bearing: 170 deg}]}, at: "points:"}
    - {test: {points: [*a, {name: b, bearing: 1 deg}, {name: c, bearing: 180 deg}]}, at: "points:"}

least-distance:
  is: [error, 7.5.3.2]
  given: *field
  keeps:
    - {test: {points: [{name: a, bearing: 0 deg, distances: [3 m]}]}}
    - {test: {method: in-situ-substitution, points: [&near {name: a, bearing: 0 deg, distances: [9 m, 2.9 m]}]}}
  breaks: [{test: {points: [*near]}, at: "distances:"}]

three-distances:
  is: [error, 7.5.2.2]
  given: *field
  keeps:
    - {test: {points: [&two {name: a, bearing: 0 deg, distances: [10 m, 20 m]}]}}
    - {test: {range: {from: 150 kHz}}}
    - {test: {range: {from: 150 kHz}, points: [&three {name: a, bearing: 0 deg, distances: [5 m, 10 m, 20 m]}]}}
  breaks: [{test: {range: {from: 150 kHz}, points: [*two]}, at: "distances:"}]

spread-of-distances:
  is: [error, 7.5.2.2]
  given: *field
  keeps: [{test: {points: [*three]}}]
  breaks: [{test: {points: [&close {name: a, bearing: 0 deg, distances: [10 m, 10.5 m, 11 m]}]}, at: "distances:"}]

in-situ-heights:
  is: [warning, 7.5.3.1]
  given: *field
  keeps: [{test: {maximisation: {heights: {from: 1 m, to: 4 m}}}}]
  breaks: [{test: {maximisation: {heights: {from: 1 m, to: 2 m}}}, at: "heights:"}]

metal-clearance:
  is: [error, 7.5.3.1]
  given: *field
  keeps: [{test: {metal_clearance: 2.1 m}}]
  breaks: [{test: {metal_clearance: 2 m}, at: "metal_clearance:"}]

in-situ-records:
  is: [warning, 7.5.5]
  given: *field
  keeps: [{test: {reason: Too heavy, connections: Mains, operating_conditions: Full load}}]
  breaks: [{test: {reason: Too heavy, connections: Mains}, at: "method:"}]

# At 1 GHz, 2D²/λ is 15 m for D = 1.5 m. At 30 MHz, λ/2π is 1.59 m.
in-situ-far-field:
  is: [warning, 7.5.4.2.1]
  given: *power
  keeps:
    - {eut: {size: {width: 20 m}}}
    - {eut: {size: {width: 1.5 m}}, test: {points: [{name: a, bearing: 0 deg, distances: [15.1 m]}]}}
  breaks:
    - {eut: {size: {width: 1.5 m}}, test: {points: [{name: a, bearing: 0 deg, distances: [14.9 m]}]}, at: "distances:"}
    - {test: {points: [{name: a, bearing: 0 deg, distances: [1.5 m]}]}, at: "distances:"}
    - {eut: {size: null}, test: {points: [*two]}, at: "distances:"}

knee-distances:
  is: [error, 7.5.4.3]
  given:
    test:
      <<: *keys
      method: in-situ-substitution
      range: {from: 1 GHz, to: 2 GHz}
      limit: {from: 1 GHz, to: 2 GHz, level: 57 dBpW, detector: peak}
  keeps: [{test: {points: [*three]}}]
  breaks: [{test: {points: [*two]}, at: "distances:"}, {test: {points: [*close]}, at: "distances:"}]

one-quantity:
  is: [error, 7.5.4]
  given: *power
  keeps: [{}]
  breaks:
    - at: "limit:"
      test: {limit: [{from: 30 MHz, to: 230 MHz, level: 30 dBuV/m}, {from: 230 MHz, to: 1 GHz, level: 40 dBpW}]}
