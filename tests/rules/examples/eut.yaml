every-mode:
  is: [warning, 6.3.5]
  given: {eut: {modes: [idle, traffic]}}
  keeps:
    - {}
    - {test: {matrix: {modes: [idle]}}, more: [{id: busy, matrix: {modes: [traffic]}}]}
  breaks: [{test: {matrix: {modes: [idle]}}, at: "modes:"}]

rated-voltage:
  is: [error, 6.3.4]
  given: {eut: {rated_voltage: 230 V}}
  keeps: [{}, {eut: {voltages: [120 V, 230 V]}}, {eut: {voltages: [207 V, 253 V]}}]
  breaks:
    - {eut: {voltages: [120 V]}, at: "voltages:"}
    - {test: {matrix: {voltages: [200 V]}}, at: "voltages:"}

voltage-range:
  is: [warning, 6.3.4]
  given: {eut: {rated_voltage: 230 V}}
  keeps: [{eut: {voltages: [207 V, 230 V, 253 V]}}, {eut: {voltages: [120 V, 230 V]}}]
  breaks: [{eut: {voltages: [207 V, 230 V, 240 V]}, at: "voltages:"}]

ambient-scan:
  is: [warning, 7.2.5.1]
  keeps: [{eut: {can_switch_off: true}}]
  breaks: [{eut: {can_switch_off: false}, at: "can_switch_off:"}]

every-voltage:
  is: [warning, 6.3.4]
  given: {eut: {voltages: [207 V, 253 V]}}
  keeps: [{}, {test: {matrix: {voltages: [207 V]}}, more: [{id: b, matrix: {voltages: [253 V]}}]}]
  breaks: [{test: {matrix: {voltages: [207 V]}}, at: "voltages:"}]

every-layout:
  is: [warning, 7.2.5.2]
  given: {eut: {layouts: [{name: flat}, {name: upright}]}}
  keeps: [{}]
  breaks: [{test: {matrix: {layouts: [flat]}}, at: "layouts:"}]
