.at-30m: &at-30m {distance: 30 m, limit: {from: 30 MHz, to: 1 GHz, level: 30 dBuV/m}}

height-scan:
  is: [error, 7.2.4]
  keeps:
    - {test: {maximisation: {heights: {from: 1 m, to: 4 m}}}}
    - {test: {<<: *at-30m, maximisation: {heights: {from: 2 m, to: 6 m}}}}
    - {test: {maximisation: {heights: {from: 1.25 m, to: 4 m}}}, antenna: {size: 2 m}}
  breaks:
    - {test: {maximisation: {heights: {from: 1 m, to: 3.9 m}}}, at: "heights:"}
    - {test: {maximisation: {heights: {from: 1.25 m, to: 4 m}}}, at: "heights:"}
    - {test: {<<: *at-30m, maximisation: {heights: {from: 2 m, to: 3 m}}}, at: "heights:"}

height-scan-beyond-10m:
  is: [warning, 7.2.4]
  given: {test: *at-30m}
  keeps: [{test: {maximisation: {heights: {from: 1 m, to: 6 m}}}}]
  breaks: [{test: {maximisation: {heights: {from: 1 m, to: 4 m}}}, at: "heights:"}]

height-range:
  is: [error, 7.2.4]
  keeps:
    - {test: {prescan: {heights: [1 m, 2 m, 4 m]}}}
    - {test: {<<: *at-30m, prescan: {heights: [1 m, 3 m, 6 m]}}}
  breaks:
    - {test: {prescan: {heights: [1 m, 2 m, 5 m]}}, at: "heights:"}
    - {test: {maximisation: {heights: {from: 50 cm, to: 4 m}}}, at: "heights:"}

# With its centre at 1 m, an antenna of 1.5 m ends 25 cm above the ground.
ground-clearance:
  is: [error, 7.2.4]
  keeps:
    - {antenna: {size: 1.5 m}}
    - antenna: {size: 2 m}
      test: {prescan: {heights: [1.25 m, 2 m, 3 m]}, maximisation: {heights: {from: 1.25 m, to: 4 m}}}
  breaks:
    - {antenna: {size: 1.6 m}, at: "id: main"}
    - {antenna: {size: 2 m}, test: {maximisation: {heights: {from: 1.25 m, to: 4 m}}}, at: "id: main"}
    - {test: {prescan: {heights: [20 cm, 1 m, 2 m]}}, at: "heights:"}

table-4:
  is: [error, 8.3.2]
  given: {test: {distance: 5 m, limit: {from: 30 MHz, to: 1 GHz, level: 35 dBuV/m}}}
  keeps: [{}, {test: {prescan: {heights: auto}}}, {test: {distance: 10 m, prescan: {heights: table-4}}}]
  breaks: [{test: {prescan: {heights: table-4}}, at: table-4}]

prescan-heights:
  is: [warning, 8.3.2]
  keeps:
    - {test: {prescan: {heights: [1 m, 2 m, 3 m]}}}
    - test:
        prescan:
          heights:
            - {range: {from: 30 MHz, to: 100 MHz}, heights: [2 m]}
            - {range: {from: 100 MHz, to: 1 GHz}, heights: [1 m, 1.5 m, 2 m]}
  breaks:
    - {test: {prescan: {heights: [1 m, 2 m]}}, at: "heights:"}
    - {test: {prescan: {heights: [1 m, 2 m, 3 m]}, distance: 10 m}, at: "heights:"}

fixed-height:
  is: [warning, 7.2.4]
  keeps: [{test: {antenna_height: 1 m, range: {to: 2 GHz}}}]
  breaks: [{test: {antenna_height: 1 m}, at: "antenna_height:"}]
