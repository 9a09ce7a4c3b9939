format: 1
name: Coal, gas, wind and sun, read from tables
source: Invented for deed. Heat rates are in GJ/MWh, fuel prices in EUR/GJ, and emission factors in t/GJ.
currency: EUR
emission_unit: t CO2
demand: {file: mixed_fleet_load.csv, column: demand}
reserve: {file: mixed_fleet_load.csv, column: reserve}
units:
  file: mixed_fleet_units.csv
  online: {file: mixed_fleet_online.csv}
  available: {file: mixed_fleet_available.csv}
