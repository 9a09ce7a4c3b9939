format: 1
name: Named pollutants, three objectives
source: Invented for deed.
currency: USD
period_minutes: 120
demand: [640, 600, 660, 830, 960, 1010, 990, 970, 1050, 1120, 940, 750]
pollutants:
- {name: CO2, unit: t}
- {name: SO2, unit: kg}
- {name: NOx, unit: kg, price: 1.5, cap: 16000}
objectives: [cost, CO2, SO2]
units:
- name: Lignite
  p_min: 120
  p_max: 400
  ramp_up: 60
  ramp_down: 60
  cost: {constant: 900, linear: 16, quadratic: 0.008}
  pollutants:
    CO2: {constant: 22, linear: 1.02, quadratic: 0.0002}
    SO2: {constant: 40, linear: 2.6, quadratic: 0.002}
    NOx: {constant: 20, linear: 0.8, quadratic: 0.0012}
- name: Scrubbed coal
  p_min: 100
  p_max: 380
  ramp_up: 80
  ramp_down: 80
  cost: {constant: 1100, linear: 27, quadratic: 0.012}
  pollutants:
    CO2: {constant: 18, linear: 0.86, quadratic: 0.0002}
    SO2: {constant: 4, linear: 0.15, quadratic: 0.0002}
    NOx: {constant: 12, linear: 0.45, quadratic: 0.0007}
- name: Heavy oil
  p_min: 40
  p_max: 260
  ramp_up: 120
  ramp_down: 120
  cost: {constant: 500, linear: 34, quadratic: 0.025}
  pollutants:
    CO2: {constant: 8, linear: 0.6, quadratic: 0.0003}
    SO2: {constant: 25, linear: 3.4, quadratic: 0.004}
    NOx: {constant: 10, linear: 0.7, quadratic: 0.0015}
- name: Gas CC
  p_min: 90
  p_max: 350
  ramp_up: 200
  ramp_down: 200
  cost: {constant: 800, linear: 42, quadratic: 0.015}
  pollutants:
    CO2: {constant: 12, linear: 0.33, quadratic: 0.0001}
    NOx: {constant: 5, linear: 0.1, quadratic: 0.0002}
- name: Gas turbine
  p_min: 15
  p_max: 150
  cost: {constant: 300, linear: 61, quadratic: 0.04}
  pollutants:
    CO2: {constant: 6, linear: 0.5, quadratic: 0.0003}
    NOx: {constant: 3, linear: 0.3, quadratic: 0.001}
