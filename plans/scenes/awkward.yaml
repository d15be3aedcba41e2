# yaml-language-server: $schema=../../schemas/scene.schema.json
#
# Signals that are easy to misjudge, on an imperfect site. All of them meet class B at 3 m.
# Try it:  planrunner dry-run plans/class-b-3m.yaml --scene plans/scenes/awkward.yaml
planrunner: 1
name: Awkward signals
expect: pass

ripple: {amplitude: 1 dB, seed: 7}

emitters:
  # A motor's sparks. The peak is over the limit, and the quasi-peak reading 12 dB lower.
  - frequency: 60 MHz
    erp: 34 dBpW
    polarisation: vertical
    signal: {kind: broadband, bandwidth: 20 MHz, rate: 100 Hz}

  # An oscillator that climbs in frequency and level as the EUT warms up.
  - frequency: 144 MHz
    erp: 22 dBpW
    drift: {frequency: 150 kHz, level: 3 dB, time_constant: 2 min}

  # A bus that wakes twice a second, in a unit at the edge of the table.
  - frequency: 266 MHz
    erp: 28 dBpW
    azimuth: 120 deg
    beamwidth: 70 deg
    off_centre: {radius: 40 cm, azimuth: 120 deg}
    signal: {kind: intermittent, period: 500 ms, duration: 150 ms}

  # A carrier with a converter's hum on it.
  - frequency: 480 MHz
    erp: 28 dBpW
    polarisation: vertical
    signal: {kind: am, rate: 100 Hz, depth: 60 %}

  # A spread-spectrum clock, 4 MHz wide.
  - frequency: 800 MHz
    erp: 34 dBpW
    azimuth: 300 deg
    beamwidth: 50 deg
    signal: {kind: spread-spectrum, spread: 0.5 %, rate: 32 kHz}
