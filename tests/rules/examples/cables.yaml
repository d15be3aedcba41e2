table-height:
  is: [error, 7.2.5.2]
  keeps:
    - {eut: {support_height: 81 cm}}
    - {eut: {placement: floor, support_height: 10 cm}}
    - {eut: {support_height: 1.2 m}, test: {site: far}}
  breaks:
    - {eut: {support_height: 82 cm}, at: "support_height:"}
    - {eut: {placement: wall, support_height: 1.5 m}, at: "support_height:"}

cable-bundle:
  is: [error, 7.2.5.2]
  keeps:
    - {eut: {cables: [{name: a, bundle: 30 cm}, {name: b, bundle: 40 cm}]}}
    - {eut: {placement: floor, cables: [{name: a, bundle: 1 m}]}, test: {setup: common}}
    - eut: {layouts: [{name: tidy}, {name: loose, cables: [{name: a, bundle: 1 m}]}]}
      test: {matrix: {layouts: [tidy]}}
  breaks:
    - {eut: {cables: [{name: a, bundle: 29 cm}]}, at: "bundle:"}
    - {eut: {cables: [{name: a, bundle: 41 cm}]}, test: {site: far}, at: "bundle:"}
    - {eut: {layouts: [{name: loose, cables: [{name: a, bundle: 1 m}]}]}, at: "bundle:"}

cable-length:
  is: [error, 7.2.5.2]
  keeps: [{eut: {cables: [{name: a, length: 1.8 m, horizontal: 1 m, vertical: 80 cm}]}}]
  breaks:
    - {eut: {cables: [{name: a, length: 1.2 m, horizontal: 1 m, bundle: 35 cm}]}, at: "length:"}

cable-termination:
  is: [error, 7.2.9.2.3]
  given: {test: {site: far}}
  keeps:
    - {eut: {cables: [{name: a, type: coaxial, termination: 75 ohm}]}}
    - {eut: {cables: [{name: a, type: coaxial, termination: the signal source}]}}
    - {eut: {cables: [{name: a, termination: 150 ohm}]}}
  breaks:
    - {eut: {cables: [{name: a, type: coaxial, termination: 150 ohm}]}, at: "termination:"}
