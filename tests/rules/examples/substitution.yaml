.substitution: &substitution
  test: {method: substitution, limit: {from: 30 MHz, to: 1 GHz, level: 33 dBpW}}

dipole-height:
  is: [error, 7.4.1]
  given: *substitution
  keeps: [{}, {test: {antenna_height: 1 m}}]
  breaks: [{test: {antenna_height: 90 cm}, at: "antenna_height:"}]

dipole-at-centre:
  is: [error, 7.4.3]
  given: *substitution
  keeps: [{eut: {support_height: 90 cm}}, {eut: {support_height: 1.45 m}}]
  breaks:
    - {eut: {support_height: 80 cm}, at: "support_height:"}
    - {eut: {support_height: 1 m}, test: {antenna_height: 1.5 m}, at: "support_height:"}

dipole-horizontal:
  is: [error, 7.4.4]
  given: *substitution
  keeps: [{}, {test: {polarisations: [V, H]}}]
  breaks: [{test: {polarisations: [vertical]}, at: "polarisations:"}]

eut-replaced:
  is: [error, 7.4.4]
  given: *substitution
  keeps: [{}]
  breaks: [{eut: {can_switch_off: false}, at: "can_switch_off:"}]
